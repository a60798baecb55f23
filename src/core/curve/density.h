#ifndef IQAUCTION_CORE_CURVE_DENSITY_H_
#define IQAUCTION_CORE_CURVE_DENSITY_H_

#include <cstddef>

#include "core/base/kernel.h"
#include "core/base/span.h"
#include "core/curve/smooth_quantile.h"

namespace iqauction {

// The weights that a density estimate at `at` puts on all values in `support`:
// the kernel itself where it fits inside, and a local polynomial's equivalent
// kernel of `degree` (Jones 1993) where an end cuts it off. `at` is inside
// `support`, which is wider than a point, and `bandwidth` is positive.
class ValueWindow {
 public:
  ValueWindow(const Kernel& kernel, std::size_t degree, Interval support,
              double at, double bandwidth);

  // The weight of one value. A value beyond the support counts as at its end.
  double weight(double value) const;

  // The estimate from the step quantile function `steps`.
  double apply(StepFunction steps) const;

  // The estimate from the quantile function that is linear between the points
  // (rank, value). Also writes, for each interval between them, how much the
  // estimate changes as the quantiles there rise.
  double linearize(Span<double> rank, Span<double> value,
                   double* sensitivity) const;

 private:
  double position(double value) const;

  const Kernel& kernel_;
  double at_;
  double bandwidth_;
  Interval extent_;  // The part of the kernel's reach inside the support.
  Polynomial weights_;
};

// A local linear estimate made positive by a local constant one (Jones and
// Foster 1996).
double kept_positive(double flat, double linear);

// The local linear estimate, kept positive. It is
// the plain kernel estimate wherever the window is inside the support, and
// zero outside the support.
double positive_density(StepFunction steps, const Kernel& kernel,
                        Interval support, double at, double bandwidth);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_DENSITY_H_
