#ifndef IQAUCTION_CORE_BASE_GAUSSIAN_SUMS_H_
#define IQAUCTION_CORE_BASE_GAUSSIAN_SUMS_H_

#include <array>
#include <cstddef>
#include <deque>

#include "core/base/span.h"

namespace iqauction {

// As KernelSums, for the Gaussian kernel, whose standard deviation is the
// bandwidth. It is the fast Gauss transform (Greengard and Strain 1991): narrow
// boxes of data are kept as their moments, and those within reach give a Taylor
// series around an origin near the point. It is right to about 13 digits.
class GaussianSums {
 public:
  GaussianSums(Span<double> sorted, Span<double> weights, double bandwidth)
      : data_(sorted), weights_(weights), bandwidth_(bandwidth) {}

  void move_to(double x);

  // The weighted sum of that derivative of the normal distribution function at
  // (x - datum) / bandwidth. The `order` is at most 2.
  double sum(std::size_t order) const;

 private:
  static constexpr std::size_t kTerms = 20;
  using Series = std::array<double, kTerms>;

  struct Box {
    double centre;
    Series moments;  // Of the distances from the data to it, over factorials.
  };

  void take_box();
  void expand_at(double origin);

  Span<double> data_;
  Span<double> weights_;
  double bandwidth_;
  std::size_t next_ = 0;
  std::deque<Box> boxes_;
  double below_ = 0;
  bool expanded_ = false;
  double origin_ = 0;
  double step_ = 0;
  Series derivatives_{};
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_GAUSSIAN_SUMS_H_
