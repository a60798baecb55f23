#ifndef IQAUCTION_CORE_ESTIMATE_ML_SURVEY_H_
#define IQAUCTION_CORE_ESTIMATE_ML_SURVEY_H_

#include <vector>

#include "core/estimate/ml/ml.h"

// A first, robust look at bids that share a factor.

namespace iqauction::ml {

// The `factor`'s units and lattice; and in those units, a first guess at its
// `sd` and each group's typical bid.
struct Survey {
  Survey(const std::vector<RivalBids>& groups, double bend, bool varies);

  Factor factor;
  double sd = 0;
  double reach = 0;  // How far the most unusual auctions are from the centre.
  double tick = 0;   // The width to which bids seem to be rounded.
  std::vector<double> centre;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_SURVEY_H_
