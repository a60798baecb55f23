#ifndef IQAUCTION_CORE_BASE_KERNEL_H_
#define IQAUCTION_CORE_BASE_KERNEL_H_

#include <array>
#include <cmath>
#include <cstddef>

namespace iqauction {

// A polynomial of low degree, by its coefficients from the constant up.
class Polynomial {
 public:
  static constexpr std::size_t kTerms = 16;

  double operator()(double t) const {
    double sum = 0;
    for (std::size_t i = terms_; i-- > 0;) sum = sum * t + coef_[i];
    return sum;
  }
  double operator[](std::size_t power) const { return coef_[power]; }
  Polynomial derivative() const;
  Polynomial integral() const;

  // Adds factor * t^power * other.
  Polynomial& add(const Polynomial& other, double factor, std::size_t power);

  static Polynomial one();

 private:
  std::array<double, kTerms> coef_{};
  std::size_t terms_ = 0;
};

// The density proportional to (1 - t^2)^power on [-1, 1]: Epanechnikov's for
// power 1, the biweight for 2 and the triweight for 3. For kGaussian it is the
// standard normal density. Its polynomials then stand for their products with
// a bell, so they are read through at() and slope().
class Kernel {
 public:
  static constexpr int kGaussian = -1;
  static constexpr double kGaussianPeak = 0.39894228040143268;
  // Further out, the normal density is lost in rounding.
  static constexpr double kGaussianReach = 8.5;

  explicit Kernel(int power);

  bool is_gaussian() const { return gaussian_; }

  // The density is zero further than this from 0.
  double reach() const { return gaussian_ ? kGaussianReach : 1; }

  // The density, valid within reach only.
  const Polynomial& shape() const { return shape_; }

  // The value and the derivative of weights such as shape().
  double at(const Polynomial& weights, double t) const {
    return gaussian_ ? weights(t) * std::exp(-t * t / 2) : weights(t);
  }
  Polynomial slope(const Polynomial& weights) const;

  // The mass below any `t`.
  double below(double t) const;

  // The same as a polynomial, for the kernels on [-1, 1].
  const Polynomial& cdf() const { return cdf_; }

  // The weights that a kernel-weighted polynomial fit of `degree` (at most 2)
  // over [from, to], which is within reach, gives to the data for its value at
  // 0.
  Polynomial local_fit(std::size_t degree, double from, double to) const;

  // The integral from -1 of those of a parabola over the whole window.
  const Polynomial& parabola_cdf() const { return parabola_cdf_; }

 private:
  static constexpr std::size_t kMoments = 5;

  // The integrals of t^j times the density, from some fixed point to `t`.
  std::array<double, kMoments> moments_to(double t, std::size_t count) const;

  bool gaussian_;
  Polynomial shape_;
  Polynomial cdf_;
  Polynomial parabola_cdf_;
  std::array<Polynomial, kMoments> moments_;  // Integrals of t^j shape(t).
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_KERNEL_H_
