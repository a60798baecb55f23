#ifndef IQAUCTION_CORE_CURVE_PILOT_H_
#define IQAUCTION_CORE_CURVE_PILOT_H_

#include <cstddef>
#include <vector>

#include "core/curve/curve.h"
#include "core/curve/influence.h"

// A smooth stand-in for the truth, from which bandwidths and standard errors
// take the derivatives that they need.
//
// Spacings of sorted bids are close to independent exponentials whose mean is
// B'(a) / n. So log B' is a regression with known noise, fitted here by a
// penalized spline. Terms in log(a) and log(1 - a) follow power-law tails.

namespace iqauction {

constexpr std::size_t kPilotBins = 200;  // As `pilot_bins` in R.

// The pilot at kPilotBins + 1 even levels across a curve.
struct Pilot {
  Column rank;
  Column slope;  // B'.
  Column value;  // Q less its lowest value.
  Column share;  // These three are as in Levels.
  Column lever;
  Column spacing;

  Levels levels() const { return {rank, share, spacing, lever}; }

  // Q' at level `i`.
  double gain(std::size_t i) const;
};

// Throws unless the curve's sketch has two different bids.
Pilot fit_pilot(const Curve& curve);

// The share of the kept bids at the spiking end that smoothing keeps clear of.
// Errors in homogenization blur the edge of the bids over about this many.
double end_margin(const Curve& curve);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_PILOT_H_
