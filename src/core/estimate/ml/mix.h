#ifndef IQAUCTION_CORE_ESTIMATE_ML_MIX_H_
#define IQAUCTION_CORE_ESTIMATE_ML_MIX_H_

#include <optional>
#include <vector>

#include "core/equilibrium/game.h"
#include "core/estimate/ml/curve.h"

// The map from values to bids where bidders are of several groups.

namespace iqauction::ml {

// Fills a curve for each group that bids in the `mix`, from the equilibrium
// that it returns. There is none if a curve overflows. `par` has the level and
// the coefficients of each group in turn, and `zero` is as in mix_curves().
std::optional<Equilibrium> solve_mix(const Family& family, double zero,
                                     const Mix& mix, const Vector& par,
                                     bool derivatives,
                                     std::vector<Curve>& curves);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_MIX_H_
