#ifndef IQAUCTION_CORE_BASE_SPECIAL_H_
#define IQAUCTION_CORE_BASE_SPECIAL_H_

#include <cmath>
#include <cstddef>
#include <vector>

#include "core/base/span.h"

namespace iqauction {

// The first two derivatives of the log of the gamma function, for x > 0.
double digamma(double x);
double trigamma(double x);

inline double normal_cdf(double z) {
  return std::erfc(-z / std::sqrt(2.0)) / 2;
}

// The standard normal quantile, for 0 < p < 1.
double normal_quantile(double p);

// x^k, which needs no logarithm if k is a small whole number.
inline double raised(double x, double k) {
  if (!(k >= 0 && k <= 64) || k != static_cast<int>(k)) return std::pow(x, k);
  double result = 1;
  for (auto bits = static_cast<unsigned>(k); bits != 0; bits >>= 1U) {
    if ((bits & 1U) != 0) result *= x;
    x *= x;
  }
  return result;
}

// Point `i` of `count` from 0 to 1, at steps that are shortest at the ends.
double cosine_spaced(std::size_t i, std::size_t count);

struct Quadrature {
  std::vector<double> at;
  std::vector<double> weight;
};

// Three-point Gauss quadrature on each interval between `breaks`.
Quadrature gauss_rule(Span<double> breaks);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_SPECIAL_H_
