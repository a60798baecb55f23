#ifndef IQAUCTION_CORE_ESTIMATE_BID_DENSITY_H_
#define IQAUCTION_CORE_ESTIMATE_BID_DENSITY_H_

#include "core/base/gaussian_sums.h"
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
    kernel_.is_gaussian() ? gaussian_.move_to(x) : sums_.move_to(x);
  }
  double cdf() const {
    return (kernel_.is_gaussian() ? gaussian_.sum(0)
                                  : sums_.below() + sums_.sum(kernel_.cdf())) /
           count_;
  }
  double density() const { return sum(kernel_.shape()) / scale_; }
  double slope() const { return sum(slope_) / (scale_ * bandwidth_); }

  // The density with the correction of positive_density() near the lowest and
  // the highest bid. The point lies between them.
  double corrected_density() const;

 private:
  // For the Gaussian kernel, the degree of `weights` is at most 1.
  double sum(const Polynomial& weights) const;

  KernelSums sums_;
  GaussianSums gaussian_;
  Kernel kernel_;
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
