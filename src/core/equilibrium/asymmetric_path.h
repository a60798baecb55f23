// The equilibrium of a first-price sale between groups, from the highest score
// down to the lowest one that can win. See asymmetric_step.h for the equations.
//
// A path that starts too high stalls, and one that starts too low falls through
// the lowest winning score. Bisection closes in on the path between them, but
// errors grow exponentially on the way down. So only the stretch on which the
// two bracketing paths agree is kept, and bisection starts again from its end.

#ifndef IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_PATH_H_
#define IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_PATH_H_

#include <functional>
#include <vector>

#include "core/equilibrium/asymmetric_step.h"

namespace iqauction {

// Values must be scaled so that the lowest winning score is 0 and the highest
// score is below 1. `clock` falls from 0 in steps of at most 1/2, and `damping`
// is given at each of its points. Returns, for each point reached, the level of
// each group and then the score. The caller must verify the result.
// `poll` is called before each trial path, and may throw to stop the work.
std::vector<double> asymmetric_path(const std::vector<BidderGroup>& groups,
                                    const std::vector<double>& clock,
                                    const std::vector<double>& damping,
                                    const std::function<void()>& poll);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_ASYMMETRIC_PATH_H_
