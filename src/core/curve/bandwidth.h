#ifndef IQAUCTION_CORE_CURVE_BANDWIDTH_H_
#define IQAUCTION_CORE_CURVE_BANDWIDTH_H_

#include <cstddef>
#include <vector>

#include "core/curve/pilot.h"
#include "core/curve/smooth_curve.h"

// Bandwidths for the quantile. The plug-in rule minimizes, level by level, the
// mean squared error that the smoother would have in a sample of this size if
// the pilot were true. `core` is a curve without its extreme bids.

namespace iqauction {

// The bandwidth `h` wherever it fits.
Smoother fixed_smoother(const Curve& core, double h);

Smoother plugin_smoother(const Curve& core, const Pilot& pilot, int power);

// A reserve price's effect rests on the density, which needs a wider window
// than the quantile of `n` bids. The debiased smoother can take one: its best
// bandwidth shrinks as n^(-1/9) in place of n^(-1/5).
std::vector<double> reserve_bandwidths(const Smoother& smoother, double n);

struct WindowError {
  double bias;
  double variance;
};

// The risk of each of some widening windows. A wider one is never credited with
// less bias: that would be luck.
std::vector<double> window_risks(const std::vector<WindowError>& errors);

// The place of the first of the least of `x`.
std::size_t least_of(Span<double> x);

// The largest function below `h` that changes by at most `rate` per unit of
// `x`.
std::vector<double> limit_change(Span<double> x, Span<double> h, double rate);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_BANDWIDTH_H_
