#ifndef IQAUCTION_CORE_CURVE_SMOOTH_CURVE_H_
#define IQAUCTION_CORE_CURVE_SMOOTH_CURVE_H_

#include "core/base/column.h"
#include "core/curve/curve.h"
#include "core/curve/smooth_quantile.h"

namespace iqauction {

// How to smooth a quantile function. The bandwidth is linear between the levels
// `knot`. Steps with bids beyond the `fences` stay as they are.
struct Smoother {
  Column knot;
  Column bandwidth;
  int power = 3;
  bool debiased = false;
  Interval fences{-kInfinity, kInfinity};
};

// Luo and Wan's equation (4), corrected near the ends.
class SmoothCurve {
 public:
  SmoothCurve(Curve steps, Smoother smoother);

  const Curve& steps() const { return steps_; }
  const Smoother& smoother() const { return smoother_; }

  // The steps that are smoothed, and the quantile at their nearest rank.
  const Curve& core() const { return core_; }
  double core_quantile(double level) const;

  double quantile(double level) const;
  double cdf(double at) const;
  double bid(double at) const;

  // The lowest and the highest quantile.
  Interval range() const { return range_; }

 private:
  Curve steps_;
  Smoother smoother_;
  Curve core_;
  SmoothQuantile smooth_;
  Interval bounds_;  // These keep the core between the steps beside it.
  Interval range_{};
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_SMOOTH_CURVE_H_
