#ifndef IQAUCTION_CORE_ESTIMATE_TILT_TILT_H_
#define IQAUCTION_CORE_ESTIMATE_TILT_TILT_H_

#include <vector>

#include "core/base/kernel.h"
#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/curve/density.h"
#include "core/equilibrium/auction.h"

namespace iqauction {

// Constraint weighting (Henderson, List, Millimet, Parmeter and Price 2012).
struct TiltProblem {
  Span<double> sorted;
  Auction auction;
  bool rooted;    // The data are signed square roots of distances to a reserve.
  Kernel kernel;  // Its derivative must be continuous.
  double bandwidth;
  Interval range;  // Where values must rise. The density is positive there.
  double margin;   // The least slope of the value in the bid.
  double rho;
};

struct Tilt {
  bool solved;
  double worst;  // If not solved, where values fall most steeply.
  double divergence;
  std::vector<double> weights;  // They average one.
};

// The weights nearest to uniform under which the inverse bid function rises
// throughout `range`, not just on a grid.
//
// With distribution G, density g and G0 = G - anchor, the constraint is
//
//   A g^2 + G0 (C g - g') >= 0,   C = 1 / x if rooted, and else 0.
//
// It is not convex in the weights, but g^2 / |G0| is, so replacing that by its
// tangent gives a linear constraint that implies the true one. Each round takes
// those tangents at the points that bind or fail, and solves the convex problem
// that results. It starts from uniform weights and ends at a local optimum.
Tilt tilt(const TiltProblem& problem, const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_TILT_TILT_H_
