#ifndef IQAUCTION_CORE_ESTIMATE_BID_DENSITY_H_
#define IQAUCTION_CORE_ESTIMATE_BID_DENSITY_H_

#include "core/base/kernel.h"
#include "core/base/kernel_sums.h"
#include "core/base/span.h"

namespace iqauction {

// A weighted kernel estimate from sorted bids, at points visited in increasing
// order. The weights average one, or are empty.
class BidDensity {
 public:
  BidDensity(Span<double> sorted, Span<double> weights, const Kernel& kernel,
             double bandwidth);

  void move_to(double x) {
    x_ = x;
    sums_.move_to(x);
  }
  double cdf() const { return (sums_.below() + sums_.sum(cdf_)) / count_; }
  double density() const { return sums_.sum(kernel_.shape()) / scale_; }
  double slope() const { return sums_.sum(slope_) / (scale_ * bandwidth_); }

  // The density with the correction of positive_density() near the lowest and
  // the highest bid. The point lies between them.
  double corrected_density() const;

 private:
  KernelSums sums_;
  Kernel kernel_;
  Polynomial cdf_;
  Polynomial slope_;
  double low_;
  double high_;
  double bandwidth_;
  double count_;
  double scale_;
  double x_ = 0;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_BID_DENSITY_H_
