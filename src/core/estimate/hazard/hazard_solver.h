#ifndef IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_SOLVER_H_
#define IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_SOLVER_H_

#include <optional>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/estimate/hazard/strategy.h"

namespace iqauction {

// The type quantile L at the levels `rank`, which run from 0 to 1. In the first
// bin it is linear. In bin i after that, it nears its limit as u^-rate[i].
struct TypePath {
  Numbers rank;
  Numbers type;
  Numbers rate;
  Numbers at_bids;      // L at the levels 1/n to 1.
  double error = 0;     // Estimated, as a share of the range of the types.
  double worst_at = 0;  // The level of that error.
};

// Solves strategy(L(u), u L'(u)) = B(u), where B is the empirical quantile of
// the `sorted` bids. L(0) is `lower`, or else the type of the lowest bid.
//
// In log u the equation is not singular, but its right side jumps at each bid,
// which would restart a general solver n times. So every step of B is a bin of
// an implicit, exponentially fitted rule: second order, stable however stiff
// the game is, and exact if the strategy is linear. Newton's method solves
// thousands of bins at once. Bins are split until halving them all moves no
// bid's type by more than `tolerance`; with an infinite one, none is.
//
// Throws Unsolved.
TypePath solve_game(const Strategy& strategy, Span<double> sorted,
                    std::optional<double> lower, double tolerance,
                    const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_SOLVER_H_
