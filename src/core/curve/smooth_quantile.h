#ifndef IQAUCTION_CORE_CURVE_SMOOTH_QUANTILE_H_
#define IQAUCTION_CORE_CURVE_SMOOTH_QUANTILE_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/base/kernel.h"
#include "core/base/span.h"

namespace iqauction {

// A step function of the rank: value[i] on (rank[i], rank[i + 1]].
struct StepFunction {
  Span<double> rank;
  Span<double> value;
};

// The weights that a smoothed quantile at one level puts on all ranks: a
// kernel of half-width `bandwidth` around `centre`.
//
// A level beyond the centre is reached along the line that has the right mean
// over that half of the window. The integral of the steps is well estimated up
// to the very end, though the last step is not, and the line never falls.
class RankWindow {
 public:
  // With `debiased`, most of the bias from curvature is removed.
  RankWindow(const Kernel& kernel, double level, double centre,
             double bandwidth, bool debiased);

  // The weighted mean of `steps`.
  double apply(StepFunction steps) const;

  // Writes the weight of each interval between neighbours in `rank`.
  void spread(Span<double> rank, double* weights) const;

  // The same for just the intervals in reach. Returns the first of them.
  std::size_t spread_near(Span<double> rank,
                          std::vector<double>& weights) const;

 private:
  double weight_below(double rank) const;
  double weight_within(double rank) const;

  double centre_;
  double bandwidth_;
  double per_rank_;
  std::array<double, 10> integral_{};  // A polynomial, from the constant up.
  double side_;     // Which half of the window the line's mean is taken over.
  double on_half_;  // The weight of that mean.
};

// The kernel-smoothed quantile function. The bandwidth is linear between the
// increasing levels `knot`, and beyond them the curve is a straight line.
//
// The result is non-decreasing if the bandwidth changes no faster than the
// level, for then no part of the window ever moves backwards. Every window
// must lie within the ranks of `steps`.
class SmoothQuantile {
 public:
  SmoothQuantile(StepFunction steps, Span<double> knot, Span<double> bandwidth,
                 const Kernel& kernel, bool debiased)
      : steps_(steps),
        knot_(knot),
        bandwidth_(bandwidth),
        kernel_(kernel),
        debiased_(debiased) {}

  RankWindow window(double level) const;
  double operator()(double level) const { return window(level).apply(steps_); }

  // The highest level whose quantile is at most `value`, or the lowest rank.
  double level_of(double value) const;

 private:
  StepFunction steps_;
  Span<double> knot_;
  Span<double> bandwidth_;
  Kernel kernel_;
  bool debiased_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_SMOOTH_QUANTILE_H_
