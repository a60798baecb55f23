#include "core/equilibrium/game_newton.h"

#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

// One group's condition in one step, to first order. The fall of its level
// changes by `miss`, plus `on_value` times the change in its value less that in
// the score before the step, less `on_drop` times that in the score's fall.
struct StepTerms {
  double miss;
  double on_value;
  double on_drop;
  BidderGroup::Value value;
};

std::vector<StepTerms> conditions_along(const std::vector<BidderGroup>& groups,
                                        double damping, const GamePath& path) {
  const std::size_t n = groups.size();
  std::vector<StepTerms> out;
  out.reserve(path.steps() * n);
  for (std::size_t j = 0; j < path.steps(); ++j) {
    double step = 0;
    double most = -kInfinity;
    for (std::size_t g = 0; g < n; ++g) {
      step += groups[g].count * path.fall(j, g);
    }
    for (std::size_t g = 0; g < n; ++g) {
      const double fall = path.fall(j, g);
      const BidderGroup::Value value = groups[g].at(path.middle(j, g));
      const double margin = value.value - path.middle(j, n);
      const double lost = std::max(step - fall, 0.0) / damping;
      const double per =
          1 / (lost * value.slope / 2 + std::max(margin, 1e-9) / damping);
      const double miss =
          per * (margin * (step - fall) / damping - path.fall(j, n));
      out.push_back({miss, per * lost, per * (1 - lost / 2), value});
      most = std::max(most, fall + miss);
    }
    // A group whose level would rise does not bid here, but some group must.
    for (std::size_t g = 0; g < n; ++g) {
      StepTerms& own = out[j * n + g];
      const double fall = path.fall(j, g);
      if (fall + own.miss < std::min(most, 0.0)) own = {-fall, 0, 0, own.value};
    }
  }
  return out;
}

// The changes in the path that undo each of `size` disturbances. `push(index,
// out)` adds what they do to the fall in one of the `conditions`.
template <typename Push>
std::vector<double> sweep(const std::vector<BidderGroup>& groups,
                          const std::vector<StepTerms>& conditions,
                          std::size_t size, Push push) {
  const std::size_t n = groups.size();
  const std::size_t steps = conditions.size() / n;
  // On the way down, a level's change is its entry plus its `tilt` times the
  // score's, which is in turn `tilt` times the sum of its entry and the next.
  std::vector<double> change((steps + 1) * (n + 1) * size);
  std::vector<double> tilt((steps + 1) * (n + 1));
  const auto entry = [&](std::size_t row, std::size_t g) {
    return &change[(row * (n + 1) + g) * size];
  };
  for (std::size_t j = 0; j < steps; ++j) {
    const StepTerms* own = &conditions[j * n];
    double* before = &tilt[j * (n + 1)];
    double* after = before + n + 1;
    double* drop = entry(j, n);
    double weight = 0;
    double on_score = 0;
    for (std::size_t g = 0; g < n; ++g) {
      const double on_level = own[g].on_value * own[g].value.slope;
      after[g] = on_level * before[g] - own[g].on_value;
      weight += groups[g].count * own[g].on_drop;
      on_score += groups[g].count * after[g];
      double* fall = entry(j + 1, g);
      const double* level = entry(j, g);
      push(j * n + g, fall);
      for (std::size_t p = 0; p < size; ++p) {
        fall[p] += on_level * level[p];
        drop[p] += groups[g].count * fall[p];
      }
    }
    if (!(weight > 0)) return {};
    on_score /= weight;
    before[n] = 1 / (1 - on_score);
    for (std::size_t p = 0; p < size; ++p) drop[p] *= 1 / weight;
    for (std::size_t g = 0; g < n; ++g) {
      after[g] = (before[g] - after[g] + own[g].on_drop * on_score) * before[n];
      const double on_drop = own[g].on_drop + after[g];
      double* next = entry(j + 1, g);
      const double* level = entry(j, g);
      for (std::size_t p = 0; p < size; ++p) {
        next[p] = level[p] - next[p] + on_drop * drop[p];
      }
    }
  }
  for (std::size_t j = steps; j-- > 0;) {
    double* score = entry(j, n);
    const double* next = entry(j + 1, n);
    const double* own = &tilt[j * (n + 1)];
    for (std::size_t p = 0; p < size; ++p) {
      score[p] = own[n] * (score[p] + next[p]);
    }
    for (std::size_t g = 0; g < n; ++g) {
      double* level = entry(j, g);
      for (std::size_t p = 0; p < size; ++p) level[p] += own[g] * score[p];
    }
  }
  return change;
}

// Whether `change` is nothing to the scores. Levels can go on drifting a little
// among types that never win.
bool is_settled(const GamePath& path, const std::vector<double>& change,
                double tolerance) {
  const double top = std::abs(path.at(0, path.width - 1));
  for (std::size_t i = 0; i < change.size(); ++i) {
    const bool is_score = (i + 1) % path.width == 0;
    if (!(std::abs(change[i]) <= (is_score ? tolerance * top : 3e-2)))
      return false;
  }
  return true;
}

}  // namespace

bool settle_path(const std::vector<BidderGroup>& groups, double damping,
                 int patience, GamePath& path) {
  constexpr int kIterations = 30;
  constexpr double kLongest = 4;  // The most that a level moves at once.
  for (int i = 0; i < kIterations; ++i) {
    const std::vector<StepTerms> conditions =
        conditions_along(groups, damping, path);
    const std::vector<double> change = sweep(
        groups, conditions, 1,
        [&](std::size_t at, double* out) { *out += conditions[at].miss; });
    if (change.empty()) return false;
    double part = 1;
    for (const double own : change)
      part = std::min(part, kLongest / std::abs(own));
    for (std::size_t k = 0; k < change.size(); ++k) {
      path.items[k] += part * change[k];
    }
    if (is_settled(path, change, i < patience ? 1e-9 : 1e-4)) return true;
  }
  return false;
}

std::vector<double> path_derivatives(
    const std::vector<BidderGroup>& groups, double damping,
    const GamePath& path, const std::vector<std::vector<double>>& slopes,
    std::size_t size) {
  const std::size_t n = groups.size();
  const std::vector<StepTerms> conditions =
      conditions_along(groups, damping, path);
  return sweep(groups, conditions, n * size, [&](std::size_t at, double* out) {
    const StepTerms& own = conditions[at];
    const double* low = &slopes[at % n][own.value.bin * size];
    const double along = own.value.along;
    out += at % n * size;
    for (std::size_t p = 0; p < size; ++p) {
      out[p] += own.on_value * (low[p] + along * (low[size + p] - low[p]));
    }
  });
}

}  // namespace iqauction
