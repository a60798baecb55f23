#ifndef IQAUCTION_CORE_EQUILIBRIUM_OPEN_GAME_H_
#define IQAUCTION_CORE_EQUILIBRIUM_OPEN_GAME_H_

#include <vector>

#include "core/equilibrium/bidder_group.h"

namespace iqauction {

// What all the bidders of a group win, pay and keep, on average.
struct Takings {
  double wins = 0;
  double payment = 0;
  double surplus = 0;
};

// Those of each group in an ascending auction, where the best type wins and
// pays the second-best value or the reserve. A lone bidder needs a reserve.
std::vector<Takings> open_takings(const std::vector<BidderGroup>& groups,
                                  double reserve);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_OPEN_GAME_H_
