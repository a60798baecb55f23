#include "core/base/gaussian_sums.h"

#include <cmath>

#include "core/base/kernel.h"
#include "core/base/special.h"

namespace iqauction {
namespace {

// No datum is further from its box's centre, nor a point from the origin.
constexpr double kHalfBox = 0.25;

template <std::size_t N>
constexpr std::array<double, N> reciprocals() {
  std::array<double, N> each{};
  for (std::size_t k = 1; k < N; ++k) each[k] = 1 / static_cast<double>(k);
  return each;
}

}  // namespace

void GaussianSums::take_box() {
  const double first = data_[next_];
  Box box{first + kHalfBox * bandwidth_, {}};
  for (; next_ < data_.size() &&
         data_[next_] - first <= 2 * kHalfBox * bandwidth_;
       ++next_) {
    const double u = (box.centre - data_[next_]) / bandwidth_;
    const double square = u * u;
    double even = weights_.size() == 0 ? 1 : weights_[next_];
    for (std::size_t k = 0; k < kTerms; k += 2, even *= square) {
      box.moments[k] += even;
      box.moments[k + 1] += even * u;
    }
  }
  double factorial = 1;
  for (std::size_t k = 1; k < kTerms; ++k) {
    box.moments[k] /= factorial *= static_cast<double>(k);
  }
  boxes_.push_back(box);
}

void GaussianSums::expand_at(double origin) {
  const double reach = (Kernel::kGaussianReach + 2 * kHalfBox) * bandwidth_;
  while (true) {
    while (!boxes_.empty() && origin - boxes_.front().centre > reach) {
      below_ += boxes_.front().moments[0];
      boxes_.pop_front();
    }
    if (next_ == data_.size() || !(data_[next_] - origin <= reach)) break;
    take_box();
  }
  derivatives_ = {below_};
  for (const Box& box : boxes_) {
    // The derivatives of the normal distribution, by Hermite's recurrence.
    const double u = (origin - box.centre) / bandwidth_;
    Series normal{normal_cdf(u), Kernel::kGaussianPeak * std::exp(-u * u / 2)};
    for (std::size_t k = 2; k < kTerms; ++k) {
      normal[k] =
          -u * normal[k - 1] - static_cast<double>(k - 2) * normal[k - 2];
    }
    for (std::size_t k = 0; k < kTerms; ++k) {
      for (std::size_t m = 0; k + m < kTerms; ++m) {
        derivatives_[m] += box.moments[k] * normal[k + m];
      }
    }
  }
  origin_ = origin;
  expanded_ = true;
}

void GaussianSums::move_to(double x) {
  if (!expanded_ || std::abs(x - origin_) > kHalfBox * bandwidth_) {
    expand_at(x + 0.99 * kHalfBox * bandwidth_);
  }
  step_ = x == origin_ ? 0 : (x - origin_) / bandwidth_;
}

double GaussianSums::sum(std::size_t order) const {
  constexpr Series kInverse = reciprocals<kTerms>();
  double total = 0;
  for (std::size_t m = kTerms - 1; m > order; --m) {
    total = (total + derivatives_[m]) * (step_ * kInverse[m - order]);
  }
  return total + derivatives_[order];
}

}  // namespace iqauction
