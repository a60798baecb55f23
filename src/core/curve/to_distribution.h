#ifndef IQAUCTION_CORE_CURVE_TO_DISTRIBUTION_H_
#define IQAUCTION_CORE_CURVE_TO_DISTRIBUTION_H_

#include <optional>

#include "core/curve/smooth_curve.h"
#include "core/curve/tails.h"
#include "core/equilibrium/distribution.h"

namespace iqauction {

// The distribution of a curve's types. With a `smoother` it has fine steps
// along the smooth curve, and keeps the curve's own as `raw`.
ValueDistribution to_distribution(const Curve& curve, const Tails& tails,
                                  const std::optional<Smoother>& smoother);

// The types whose values are linear between the points (rank, value), as a step
// between each two.
Types types_along(Span<double> rank, Span<double> value, const Rules& rules);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_TO_DISTRIBUTION_H_
