#include "core/curve/smooth_curve.h"

#include <cmath>
#include <utility>
#include <vector>

#include "core/base/special.h"

namespace iqauction {
namespace {

// An estimator with a step for every bid would make smoothing quadratic in
// their number. Beyond 10,000 steps, neighbours are averaged in runs, which are
// shortest at the ends, where values change fastest.
Curve coarsened(Curve curve) {
  constexpr std::size_t kRuns = 4000;
  if (curve.size() <= 10000) return curve;
  std::vector<std::size_t> cuts;
  for (std::size_t i = 0; i <= kRuns; ++i) {
    const auto cut = static_cast<std::size_t>(std::nearbyint(
        static_cast<double>(curve.size()) * cosine_spaced(i, kRuns)));
    if (cuts.empty() || cut > cuts.back()) cuts.push_back(cut);
  }
  const std::size_t runs = cuts.size() - 1;
  for (Column* column : {&curve.value, &curve.raw}) {
    std::vector<double> mean(runs);
    for (std::size_t r = 0; r < runs; ++r) {
      for (std::size_t i = cuts[r]; i < cuts[r + 1]; ++i) {
        mean[r] += (curve.rank[i + 1] - curve.rank[i]) * (*column)[i];
      }
      mean[r] /= curve.rank[cuts[r + 1]] - curve.rank[cuts[r]];
    }
    make_rising(mean);
    *column = std::move(mean);
  }
  // The entries at the cuts from `first` to `last`, or `back` before them.
  const auto pick = [&](Column& column, std::size_t first, std::size_t last,
                        std::size_t back) {
    std::vector<double> picked;
    for (std::size_t r = first; r <= last; ++r) {
      picked.push_back(column[cuts[r] - back]);
    }
    column = std::move(picked);
  };
  pick(curve.bid_low, 0, runs - 1, 0);
  pick(curve.bid_high, 1, runs, 1);
  pick(curve.edge, 0, runs, 0);
  pick(curve.rank, 0, runs, 0);
  return curve;
}

}  // namespace

SmoothCurve::SmoothCurve(Curve steps, Smoother smoother)
    : steps_(std::move(steps)),
      smoother_(std::move(smoother)),
      core_(coarsened(core_steps(steps_, smoother_.fences))),
      smooth_({core_.rank, core_.value}, smoother_.knot, smoother_.bandwidth,
              Kernel(smoother_.power), smoother_.debiased),
      bounds_(steps_.support) {
  const std::size_t first = count_through(steps_.edge, core_.edge[0]);
  const std::size_t last = count_through(steps_.edge, core_.edge.back());
  if (first >= 2) bounds_.low = steps_.value[first - 2];
  if (last >= 1 && last <= steps_.size()) bounds_.high = steps_.value[last - 1];
  range_ = {quantile(steps_.rank[0]), quantile(steps_.rank.back())};
}

double SmoothCurve::core_quantile(double level) const {
  return bounds_.clamp(smooth_(ends(core_.rank).clamp(level)));
}

double SmoothCurve::quantile(double level) const {
  return core_.has_rank(level) ? core_quantile(level) : steps_.quantile(level);
}

double SmoothCurve::cdf(double at) const {
  if (steps_.hides(at, range_)) return kMissing;
  if (at >= bounds_.low && at < bounds_.high) return smooth_.level_of(at);
  return steps_.rank[count_through(steps_.value, at)];
}

double SmoothCurve::bid(double at) const {
  return steps_.continuous_bid(at, cdf(at), range_);
}

}  // namespace iqauction
