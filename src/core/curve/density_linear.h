#ifndef IQAUCTION_CORE_CURVE_DENSITY_LINEAR_H_
#define IQAUCTION_CORE_CURVE_DENSITY_LINEAR_H_

#include <cstddef>
#include <vector>

#include "core/curve/density_curve.h"

namespace iqauction {

// The linear part of a density estimate, if the quantile function is linear
// between the points (rank, value). It allows for the ends of the support being
// estimated by `smoother` at the `end_levels`, where the density is `height`.
class DensityWeights {
 public:
  DensityWeights(Span<double> rank, Span<double> value, const Kernel& kernel,
                 const Smoother& smoother, Interval end_levels,
                 Interval height);

  // Writes the weight on the quantiles between each two ranks, and returns the
  // estimate, for a local fit of `degree`.
  double operator()(std::size_t degree, double at, double bandwidth,
                    double* weights) const;

  // Adds the weights of the mass that the support gains as its ends move.
  void add_ends(double* weights) const;

 private:
  Span<double> rank_;
  Span<double> value_;
  Kernel kernel_;
  Interval height_;
  std::vector<double> on_low_;
  std::vector<double> on_high_;
};

// For each of `at` in turn, writes the weights of the curve's own density on
// its quantiles between each two of `rank`. Without a body it writes nothing.
void density_weights(const DensityCurve& curve, Span<double> rank,
                     Span<double> at, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_DENSITY_LINEAR_H_
