#include "core/base/kernel_sums.h"

#include <algorithm>

namespace iqauction {

void KernelSums::add(std::size_t first, std::size_t last, double sign) {
  // A copy, which the compiler can keep in registers.
  std::array<double, kMoments> moments = around_origin_;
  for (std::size_t i = first; i < last; ++i) {
    const double u = (origin_ - data_[i]) / bandwidth_;
    const double square = u * u;
    double even = sign * weight(i);
#pragma GCC unroll 4
    for (std::size_t j = 0; j < kMoments; j += 2, even *= square) {
      moments[j] += even;
      moments[j + 1] += even * u;
    }
  }
  around_origin_ = moments;
}

void KernelSums::move_to(double x) {
  std::size_t first = first_;
  double below = below_;
  for (; first < data_.size() && x - data_[first] >= bandwidth_; ++first) {
    below += weight(first);
  }
  if (first >= last_ || x - origin_ > bandwidth_ / 2) {
    origin_ = x;
    around_origin_.fill(0);
    last_ = first;
  } else if (first > first_) {
    add(first_, first, -1);
  }
  std::size_t last = last_;
  while (last < data_.size() && data_[last] - x < bandwidth_) ++last;
  if (last > last_) add(last_, last, 1);
  first_ = first;
  last_ = last;
  below_ = below;

  // Pascal's triangle moves the moments from the origin to x.
  const double step = (x - origin_) / bandwidth_;
  std::array<double, kMoments> row = around_origin_;
#pragma GCC unroll 8
  for (std::size_t j = 0; j < kMoments; ++j) {
    around_x_[j] = row[0];
#pragma GCC unroll 8
    for (std::size_t i = 0; i + j + 1 < kMoments; ++i) {
      row[i] = row[i + 1] + step * row[i];
    }
  }
}

}  // namespace iqauction
