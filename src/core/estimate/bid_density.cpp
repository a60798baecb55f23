#include "core/estimate/bid_density.h"

#include <algorithm>

#include "core/curve/density.h"

namespace iqauction {

BidDensity::BidDensity(Span<double> sorted, Span<double> weights,
                       const Kernel& kernel, double bandwidth)
    : sums_(sorted, weights, bandwidth),
      gaussian_(sorted, weights, bandwidth),
      kernel_(kernel),
      slope_(kernel.slope(kernel.shape())),
      low_(sorted[0]),
      high_(sorted.back()),
      bandwidth_(bandwidth),
      count_(static_cast<double>(sorted.size())),
      scale_(count_ * bandwidth) {}

double BidDensity::sum(const Polynomial& weights) const {
  if (!kernel_.is_gaussian()) return sums_.sum(weights);
  const auto term = [&](std::size_t j) {
    return weights[j] == 0 ? 0 : weights[j] * gaussian_.sum(j + 1);
  };
  return (term(0) - term(1)) / Kernel::kGaussianPeak;
}

double BidDensity::corrected_density() const {
  const double reach = kernel_.reach();
  const double from = std::max(-reach, (x_ - high_) / bandwidth_);
  const double to = std::min(reach, (x_ - low_) / bandwidth_);
  if (from == -reach && to == reach) return density();
  return kept_positive(sum(kernel_.local_fit(0, from, to)),
                       sum(kernel_.local_fit(1, from, to))) /
         scale_;
}

}  // namespace iqauction
