#include "core/base/special.h"

#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

constexpr double kHalfTurn = 3.14159265358979323846;

// From here on, the asymptotic series are exact to rounding.
constexpr double kSeriesStart = 16;

}  // namespace

double digamma(double x) {
  double sum = 0;
  while (x < kSeriesStart) {
    sum -= 1 / x;
    x += 1;
  }
  const double y = 1 / (x * x);
  return sum + std::log(x) - 0.5 / x -
         y * (1.0 / 12 -
              y * (1.0 / 120 - y * (1.0 / 252 - y * (1.0 / 240 - y / 132))));
}

double trigamma(double x) {
  double sum = 0;
  while (x < kSeriesStart) {
    sum += 1 / (x * x);
    x += 1;
  }
  const double y = 1 / (x * x);
  return sum + y / 2 +
         (1 +
          y * (1.0 / 6 -
               y * (1.0 / 30 - y * (1.0 / 42 - y * (1.0 / 30 - y * 5 / 66))))) /
             x;
}

double normal_quantile(double p) {
  if (p == 0.5) return 0;
  // Abramowitz and Stegun's 26.2.23, then Halley's steps.
  const double tail = std::min(p, 1 - p);
  const double t = std::sqrt(-2 * std::log(tail));
  double z = (2.515517 + t * (0.802853 + t * 0.010328)) /
                 (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) -
             t;
  for (int step = 0; step < 2; ++step) {
    const double miss =
        (normal_cdf(z) - tail) * std::sqrt(2 * kHalfTurn) * std::exp(z * z / 2);
    z -= miss / (1 + z * miss / 2);
  }
  return p < 0.5 ? z : -z;
}

double cosine_spaced(std::size_t i, std::size_t count) {
  if (2 * i == count) return 0.5;
  const double turn = static_cast<double>(i) / static_cast<double>(count);
  return (1 - std::cos(kHalfTurn * turn)) / 2;
}

Quadrature gauss_rule(Span<double> breaks) {
  Quadrature rule;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double half = (breaks[i] - breaks[i - 1]) / 2;
    for (const double side : {-1.0, 0.0, 1.0}) {
      rule.at.push_back(breaks[i] - half + half * std::sqrt(0.6) * side);
      rule.weight.push_back(half * (side == 0 ? 8 : 5) / 9);
    }
  }
  return rule;
}

}  // namespace iqauction
