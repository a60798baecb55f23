#include "core/curve/smooth_quantile.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/base/search.h"

namespace iqauction {
namespace {

// The last fifth of the bias costs under 0.1 points of coverage at the best
// bandwidth, and removing it would make intervals up to a tenth wider.
constexpr double kDebiasedShare = 0.8;

}  // namespace

RankWindow::RankWindow(const Kernel& kernel, double level, double centre,
                       double bandwidth, bool debiased)
    : centre_(centre), bandwidth_(bandwidth), side_(level < centre ? -1 : 1) {
  const double d = bandwidth > 0 ? std::abs(level - centre) / bandwidth : 0;
  const double share = debiased ? kDebiasedShare : 0;
  const double curved = 3 * d * d;
  on_half_ = share * curved + (1 - share) * 2 * d;
  Polynomial weights;
  weights.add(kernel.shape(), (1 - share) * (1 - 2 * d), 0);
  if (debiased) {
    // The parabola that also has the right slope at the centre.
    weights.add(kernel.parabola(), share * (1 - curved), 0);
    weights.add(kernel.shape().derivative(), share * side_ * (curved / 2 - d),
                0);
  }
  integral_ = weights.integral();
  start_ = integral_(-1);
}

double RankWindow::weight_below(double rank) const {
  if (rank >= centre_ + bandwidth_) return 1;
  if (rank <= centre_ - bandwidth_) return 0;
  const double t = (rank - centre_) / bandwidth_;
  const double of_half = side_ > 0 ? std::max(t, 0.0) : std::min(1 + t, 1.0);
  return integral_(t) - start_ + on_half_ * of_half;
}

double RankWindow::apply(StepFunction steps) const {
  // Summing the jumps, not the values, makes a flat stretch exactly flat.
  const Span<double> jumps = steps.rank.part(1, steps.value.size());
  auto i = static_cast<std::size_t>(
      std::lower_bound(jumps.begin(), jumps.end(), centre_ - bandwidth_) -
      jumps.begin());
  const double base = steps.value[i];
  double rise = 0;
  for (; i < jumps.size() && jumps[i] < centre_ + bandwidth_; ++i) {
    const double jump = steps.value[i + 1] - steps.value[i];
    rise += jump * (1 - weight_below(jumps[i]));
  }
  return base + rise;
}

void RankWindow::spread(Span<double> rank, double* weights) const {
  double below = 0;
  for (std::size_t i = 1; i < rank.size(); ++i) {
    const double next = i + 1 < rank.size() ? weight_below(rank[i]) : 1;
    weights[i - 1] = next - below;
    below = next;
  }
}

std::size_t RankWindow::spread_near(Span<double> rank,
                                    std::vector<double>& weights) const {
  const Span<double> inner = rank.part(1, rank.size() - 1);
  const std::size_t first = count_below(inner, centre_ - bandwidth_);
  const std::size_t last =
      std::max(first, count_below(inner, centre_ + bandwidth_));
  weights.resize(last - first + 1);
  spread(rank.part(first, last + 2), weights.data());
  return first;
}

RankWindow SmoothQuantile::window(double level) const {
  const double centre = std::clamp(level, knot_[0], knot_.back());
  return {kernel_, level, centre, interpolate(knot_, bandwidth_, centre),
          debiased_};
}

double SmoothQuantile::level_of(double value) const {
  const double high = steps_.rank.back();
  if ((*this)(high) <= value) return high;
  return bisect(steps_.rank[0], high,
                [&](double level) { return (*this)(level) <= value; });
}

}  // namespace iqauction
