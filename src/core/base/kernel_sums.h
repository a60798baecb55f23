#ifndef IQAUCTION_CORE_BASE_KERNEL_SUMS_H_
#define IQAUCTION_CORE_BASE_KERNEL_SUMS_H_

#include <array>
#include <cstddef>

#include "core/base/kernel.h"
#include "core/base/span.h"

namespace iqauction {

// Sums of polynomial kernels over sorted data, at points visited in increasing
// order, in time linear in the data and the points together.
//
// It keeps running moments of the data in the window. They are taken afresh
// around a new origin every half bandwidth, so that neither large powers nor a
// long run of additions and subtractions can cost accuracy.
class KernelSums {
 public:
  // Empty `weights` mean a weight of one each.
  KernelSums(Span<double> sorted, Span<double> weights, double bandwidth)
      : data_(sorted), weights_(weights), bandwidth_(bandwidth) {}

  // Centres the window on `x`, which is no less than the last.
  void move_to(double x);

  // The weighted sum of p((x - datum) / bandwidth) over the window. The degree
  // of `p` is at most 7.
  double sum(const Polynomial& p) const {
    double total = 0;
    for (std::size_t j = 0; j < kMoments; ++j) total += p[j] * around_x_[j];
    return total;
  }

  // The weight of the data below the window.
  double below() const { return below_; }

 private:
  static constexpr std::size_t kMoments = 8;

  double weight(std::size_t i) const {
    return weights_.size() == 0 ? 1 : weights_[i];
  }
  void add(std::size_t first, std::size_t last, double sign);

  Span<double> data_;
  Span<double> weights_;
  double bandwidth_;
  double origin_ = 0;
  double below_ = 0;
  std::size_t first_ = 0;
  std::size_t last_ = 0;
  std::array<double, kMoments> around_origin_{};
  std::array<double, kMoments> around_x_{};
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_KERNEL_SUMS_H_
