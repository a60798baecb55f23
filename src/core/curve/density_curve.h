#ifndef IQAUCTION_CORE_CURVE_DENSITY_CURVE_H_
#define IQAUCTION_CORE_CURVE_DENSITY_CURVE_H_

#include <optional>

#include "core/base/kernel.h"
#include "core/base/special.h"
#include "core/curve/smooth_curve.h"

namespace iqauction {

// How to estimate a density. The bandwidth is linear between the values `at`.
struct DensityPlan {
  Column at;
  Column bandwidth;
  bool fixed = true;      // One bandwidth serves everywhere.
  bool debiased = false;  // A local quadratic, which can be negative.
  bool plain = false;     // With no correction at all, as published.
  double mass = 0;        // The log of the correction that makes it sum to one.
  bool gaussian = false;  // In place of the smoother's kernel.

  double bandwidth_at(double value) const {
    return interpolate_last(at, bandwidth, value);
  }
};

// The density of values: a kernel estimate from the steps, corrected at the
// ends of the support. Those ends come from the smoothed quantile, since the
// most extreme step is not consistent.
class DensityCurve {
 public:
  DensityCurve(SmoothCurve smooth, DensityPlan plan);

  const SmoothCurve& smooth() const { return smooth_; }
  const DensityPlan& plan() const { return plan_; }
  const Kernel& kernel() const { return kernel_; }
  Interval support() const { return support_; }

  // The steps that form a continuous distribution, being neither extreme nor
  // clipped, and the part of the density that is theirs, before its correction.
  const std::optional<Curve>& body() const { return body_; }
  double body_density(double at) const;

  double density(double at) const;

  // The plan's `mass` that makes the density sum to one.
  double exact_mass() const;

  // Whether that correction scales the whole density. It then belongs in the
  // standard error: under a wide window, it can be most of the noise.
  bool is_rescaled() const { return body_ && !plan_.fixed && !plan_.debiased; }

  // A quadrature that is enough to show how the mass varies, and the plan's
  // `mass` by it, which stays as it is unless the density is rescaled.
  Quadrature rough_rule() const;
  void rescale();

 private:
  double end_zone() const;
  double taper(double at) const;
  double interior_mass() const;
  double stray_density(double at) const;

  SmoothCurve smooth_;
  DensityPlan plan_;
  Kernel kernel_;
  Interval support_;
  std::optional<Curve> body_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_DENSITY_CURVE_H_
