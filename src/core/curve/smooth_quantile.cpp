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
    : centre_(centre),
      bandwidth_(bandwidth),
      per_rank_(1 / bandwidth),
      side_(level < centre ? -1 : 1) {
  const double d = bandwidth > 0 ? std::abs(level - centre) / bandwidth : 0;
  const double share = debiased ? kDebiasedShare : 0;
  const double curved = 3 * d * d;
  on_half_ = share * curved + (1 - share) * 2 * d;
  const double on_kernel = (1 - share) * (1 - 2 * d);
  // Debiasing takes the parabola that also has the right slope at the centre.
  const double on_parabola = share * (1 - curved);
  const double on_slope = share * side_ * (curved / 2 - d);
  for (std::size_t i = 0; i < integral_.size(); ++i) {
    integral_[i] = on_kernel * kernel.cdf()[i] +
                   on_parabola * kernel.parabola_cdf()[i] +
                   on_slope * kernel.shape()[i];
  }
}

// This is the hottest loop of smoothing. Estrin's scheme lets the processor
// work on several terms at once, as Horner's would not.
inline double RankWindow::weight_within(double rank) const {
  const double t = (rank - centre_) * per_rank_;
  const double t2 = t * t;
  const double t4 = t2 * t2;
  const auto pair = [&](std::size_t i) {
    return integral_[i] + integral_[i + 1] * t;
  };
  const double of_half = (t + side_ * std::abs(t) + 1 - side_) / 2;
  return (pair(0) + t2 * pair(2)) +
         t4 * (pair(4) + t2 * pair(6) + t4 * pair(8)) + on_half_ * of_half;
}

inline double RankWindow::weight_below(double rank) const {
  if (rank >= centre_ + bandwidth_) return 1;
  return rank <= centre_ - bandwidth_ ? 0 : weight_within(rank);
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
