#include "core/base/kernel.h"

#include <algorithm>
#include <stdexcept>

#include "core/base/special.h"

namespace iqauction {

Polynomial Polynomial::one() {
  Polynomial result;
  result.coef_[0] = 1;
  result.terms_ = 1;
  return result;
}

Polynomial Polynomial::derivative() const {
  Polynomial result;
  for (std::size_t i = 1; i < terms_; ++i) {
    result.coef_[i - 1] = coef_[i] * static_cast<double>(i);
    result.terms_ = i;
  }
  return result;
}

Polynomial Polynomial::integral() const {
  Polynomial result;
  result.add(*this, 1, 1);
  for (std::size_t i = 1; i < result.terms_; ++i) {
    result.coef_[i] /= static_cast<double>(i);
  }
  return result;
}

Polynomial& Polynomial::add(const Polynomial& other, double factor,
                            std::size_t power) {
  if (other.terms_ + power > kTerms) {
    throw std::length_error("The polynomial's degree is too high.");
  }
  terms_ = std::max(terms_, other.terms_ + power);
  for (std::size_t i = 0; i < other.terms_; ++i) {
    coef_[i + power] += factor * other.coef_[i];
  }
  return *this;
}

Kernel::Kernel(int power) : gaussian_(power == kGaussian) {
  if (gaussian_) {
    shape_.add(Polynomial::one(), kGaussianPeak, 0);
    return;
  }
  if (power < 0 || power > 3)
    throw std::invalid_argument("There is no such kernel.");
  Polynomial bump = Polynomial::one();
  for (int i = 0; i < power; ++i) bump.add(Polynomial(bump), -1, 2);
  shape_.add(bump, 0.5 / bump.integral()(1), 0);
  for (std::size_t j = 0; j < kMoments; ++j) {
    moments_[j] = Polynomial().add(shape_, 1, j).integral();
  }
  cdf_ = shape_.integral().add(Polynomial::one(), 0.5, 0);
  parabola_cdf_ = local_fit(2, -1, 1).integral().add(Polynomial::one(), 0.5, 0);
}

Polynomial Kernel::slope(const Polynomial& weights) const {
  Polynomial derivative = weights.derivative();
  return gaussian_ ? derivative.add(weights, -1, 1) : derivative;
}

double Kernel::below(double t) const {
  return gaussian_ ? normal_cdf(t) : cdf_(std::clamp(t, -1.0, 1.0));
}

std::array<double, Kernel::kMoments> Kernel::moments_to(
    double t, std::size_t count) const {
  std::array<double, kMoments> moment{};
  if (!gaussian_) {
    for (std::size_t j = 0; j < count; ++j) moment.at(j) = moments_.at(j)(t);
    return moment;
  }
  // By parts, each follows from the one two before it.
  double edge = at(shape_, t);
  moment = {normal_cdf(t), -edge};
  for (std::size_t j = 2; j < count; ++j) {
    edge *= t;
    moment.at(j) = static_cast<double>(j - 1) * moment[j - 2] - edge;
  }
  return moment;
}

Polynomial Kernel::local_fit(std::size_t degree, double from, double to) const {
  std::array<double, kMoments> moment = moments_to(to, 2 * degree + 1);
  const std::array<double, kMoments> before = moments_to(from, 2 * degree + 1);
  for (std::size_t j = 0; j < kMoments; ++j) moment[j] -= before[j];
  // The normal equations are positive definite, so need no pivoting.
  const std::size_t size = degree + 1;
  std::array<std::array<double, 3>, 3> matrix{};
  std::array<double, 3> right{1, 0, 0};
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) matrix[i][j] = moment[i + j];
  }
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t i = 0; i < size; ++i) {
      if (i == pivot) continue;
      const double factor = matrix[i][pivot] / matrix[pivot][pivot];
      for (std::size_t j = 0; j < size; ++j) {
        matrix[i][j] -= factor * matrix[pivot][j];
      }
      right[i] -= factor * right[pivot];
    }
  }
  Polynomial weights;
  for (std::size_t i = 0; i < size; ++i) {
    weights.add(shape_, right[i] / matrix[i][i], i);
  }
  return weights;
}

}  // namespace iqauction
