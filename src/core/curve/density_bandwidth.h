#ifndef IQAUCTION_CORE_CURVE_DENSITY_BANDWIDTH_H_
#define IQAUCTION_CORE_CURVE_DENSITY_BANDWIDTH_H_

#include "core/curve/density_curve.h"
#include "core/curve/pilot.h"

// The density's bandwidth, by the method of bandwidth.h.

namespace iqauction {

DensityPlan plugin_density_plan(const SmoothCurve& curve, const Pilot& pilot);

// Intervals are centred on a local quadratic fit. At the estimate's own
// bandwidth that has twice the noise, so it takes a wider window than `plan`
// wherever its bias stays small beside its standard error.
DensityPlan debiased_density_plan(const SmoothCurve& curve, const Pilot& pilot,
                                  const DensityPlan& plan);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_DENSITY_BANDWIDTH_H_
