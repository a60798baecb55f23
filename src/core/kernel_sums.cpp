#include "kernel_sums.h"

#include <algorithm>

namespace iqauction {

void KernelSums::add(std::size_t i, double sign) {
  const double u = (origin_ - data_[i]) / bandwidth_;
  const double square = u * u;
  double even = sign * weight(i);
#pragma GCC unroll 4
  for (std::size_t j = 0; j < kMoments; j += 2, even *= square) {
    around_origin_[j] += even;
    around_origin_[j + 1] += even * u;
  }
}

void KernelSums::move_to(double x) {
  const bool afresh = first_ == last_ || x - origin_ > bandwidth_ / 2;
  for (; first_ < data_.size() && x - data_[first_] >= bandwidth_; ++first_) {
    below_ += weight(first_);
    if (!afresh && first_ < last_) add(first_, -1);
  }
  if (afresh || first_ >= last_) {
    origin_ = x;
    around_origin_.fill(0);
    last_ = first_;
  }
  for (; last_ < data_.size() && data_[last_] - x < bandwidth_; ++last_) {
    add(last_, 1);
  }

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
