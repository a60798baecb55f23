#include "core/estimate/bid_density.h"

#include <algorithm>

#include "core/curve/density.h"

namespace iqauction {

BidDensity::BidDensity(Span<double> sorted, Span<double> weights,
                       const Kernel& kernel, double bandwidth)
    : sums_(sorted, weights, bandwidth),
      kernel_(kernel),
      cdf_(kernel.cdf()),
      slope_(kernel.shape().derivative()),
      low_(sorted[0]),
      high_(sorted.back()),
      bandwidth_(bandwidth),
      count_(static_cast<double>(sorted.size())),
      scale_(count_ * bandwidth) {}

double BidDensity::corrected_density() const {
  const double from = std::max(-1.0, (x_ - high_) / bandwidth_);
  const double to = std::min(1.0, (x_ - low_) / bandwidth_);
  if (from == -1 && to == 1) return density();
  return kept_positive(sums_.sum(kernel_.local_fit(0, from, to)),
                       sums_.sum(kernel_.local_fit(1, from, to))) /
         scale_;
}

}  // namespace iqauction
