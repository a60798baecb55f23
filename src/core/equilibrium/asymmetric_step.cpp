#include "core/equilibrium/asymmetric_step.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace iqauction {
namespace {

constexpr int kMaxIterations = 60;

struct Fall {
  double size;
  double slope;  // With respect to the fall of the score.
};

// How far a group's level falls when the score falls by `drop` to `score`: the
// root in [0, step] of (step - fall) * margin = damping * drop, or else 0.
Fall level_fall(const BidderGroup& group, double level, double score,
                double drop, double step, double damping, double guess) {
  double low = 0;
  double high = step;
  double fall = std::clamp(guess, low, high);
  bool zero_tried = false;
  double slope = 0;
  for (int i = 0; i < kMaxIterations; ++i) {
    const BidderGroup::Value point = group.at(level - fall);
    const double margin = point.value - score;
    const double excess = (step - fall) * margin - damping * drop;
    if (fall == 0) {
      if (excess <= 0) return {0, 0};
      zero_tried = true;
    }
    (excess > 0 ? low : high) = fall;
    const double steepness = margin + (step - fall) * point.slope;
    double next = -1;
    if (steepness > 0) {
      next = fall + excess / steepness;
      slope = (step - fall - damping) / steepness;
      if (std::abs(next - fall) <= 1e-9 * step) {
        return {std::clamp(next, low, high), slope};
      }
    }
    if (next <= low || next >= high) {
      next = low == 0 && !zero_tried ? 0 : (low + high) / 2;
    }
    fall = next;
  }
  return {fall, slope};
}

}  // namespace

bool step_down(const std::vector<BidderGroup>& groups, double step,
               double damping, double* state, double* rates) {
  const std::size_t n = groups.size();
  const double score = state[n];
  // A slower fall than this has stalled above the lowest winning score.
  const double least = 1e-9 * score * step;
  double low = 0;
  double high = HUGE_VAL;
  double drop = std::max(rates[n] * step, least);
  for (int i = 0; i < kMaxIterations; ++i) {
    double excess = -step;
    double slope = 0;
    for (std::size_t g = 0; g < n; ++g) {
      const Fall fall = level_fall(groups[g], state[g], score - drop, drop,
                                   step, damping, rates[g] * step);
      rates[g] = fall.size / step;
      excess += groups[g].count * fall.size;
      slope += groups[g].count * fall.slope;
    }
    if (std::abs(excess) <= 1e-10 * step) break;
    if (excess < 0 && drop <= least) return false;
    (excess > 0 ? low : high) = drop;
    double next = slope < 0 ? drop - excess / slope : -1;
    if (std::abs(next - drop) <= 1e-13 * drop) break;
    if (next <= low || next >= high) {
      next = std::isinf(high) ? 4 * drop
                              : (low == 0 ? drop / 16 : (low + high) / 2);
    }
    drop = std::max(next, least);
  }
  rates[n] = drop / step;
  for (std::size_t j = 0; j <= n; ++j) state[j] -= rates[j] * step;
  return true;
}

}  // namespace iqauction
