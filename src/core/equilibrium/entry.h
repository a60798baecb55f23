#ifndef IQAUCTION_CORE_EQUILIBRIUM_ENTRY_H_
#define IQAUCTION_CORE_EQUILIBRIUM_ENTRY_H_

#include <array>

#include "core/equilibrium/market.h"

// Who enters an auction. A firm's entry cost is exp(m + dispersion t), with t
// standard normal, and it enters if t is below its group's threshold. The last
// firm to enter breaks even.

namespace iqauction::entry {

// One auction's `potential` bidders, the log `m` of their median entry costs,
// and the `fee` that an entrant pays.
struct Firms {
  Counts potential;
  Pair m;
  double dispersion;
  Pair fee;
};

// `on_m[h][g]` is the derivative of the threshold of group g in the m of h.
struct Equilibrium {
  Pair threshold;
  std::array<Pair, kGroups> on_m;
  bool converged;
};

// The groups reply to each other in turn, the second one first. That ends in a
// stable equilibrium, and from an extreme `start` in an extreme one.
Equilibrium solve_entry(const Market& market, const Firms& firms, Pair start);

}  // namespace iqauction::entry

#endif  // IQAUCTION_CORE_EQUILIBRIUM_ENTRY_H_
