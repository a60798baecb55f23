// One implicit step down the equilibrium of a first-price sale between groups.
//
// At a score s, group g has a level x[g] <= 0: the log of the share of its
// bidders who bid less, or minus the copula's generator at that share. The
// clock is X = sum of count[g] x[g]. With the margin m[g] = value(x[g]) - s and
// the copula's damping R(X), the first-order conditions are
//
//   dx[g] / dX = max(0, 1 - R (ds / dX) / m[g]).
//
// The zero holds for a group whose strongest bid is below s. The equations are
// stiff where a group's margin vanishes, which is why steps are implicit.

#ifndef IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_STEP_H_
#define IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_STEP_H_

#include <vector>

#include "core/equilibrium/bidder_group.h"

namespace iqauction {

// Solves one backward Euler step that lowers the clock by `step`, from `state`:
// a level for each group, then the score. `rates` holds a guess at how far each
// falls per unit of the clock. Both are updated. Returns false if the margins
// are too thin for the score to fall.
bool step_down(const std::vector<BidderGroup>& groups, double step,
               double damping, double* state, double* rates);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_STEP_H_
