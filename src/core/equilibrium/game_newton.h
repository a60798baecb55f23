// Newton's method on the whole path of an asymmetric equilibrium at once.
//
// The equations are those of asymmetric_step.h, taken at the middle of each
// step of the clock. Errors in the levels die out down the path, and those in
// the score up it. So a sweep down finds each level's change in terms of the
// score's, and a sweep up from the lowest score settles both.

#ifndef IQAUCTION_CORE_EQUILIBRIUM_GAME_NEWTON_H_
#define IQAUCTION_CORE_EQUILIBRIUM_GAME_NEWTON_H_

#include <cstddef>
#include <vector>

#include "core/equilibrium/bidder_group.h"

namespace iqauction {

// A row for each point of the clock, from 0 down: the level of each group, and
// then the score, which ends at 0.
struct GamePath {
  std::size_t width = 1;
  std::vector<double> items;

  std::size_t steps() const { return items.size() / width - 1; }
  double at(std::size_t row, std::size_t j) const {
    return items[row * width + j];
  }
  double fall(std::size_t step, std::size_t j) const {
    return at(step, j) - at(step + 1, j);
  }
  double middle(std::size_t step, std::size_t j) const {
    return (at(step, j) + at(step + 1, j)) / 2;
  }
};

// Moves `path` onto the equilibrium with the same clock, and says if it got
// there. `damping` is 1 less the bidders' relative risk aversion. Kinks in
// the values can keep the weakest types' scores from coming to rest, so after
// `patience` sweeps it asks only that they be close.
bool settle_path(const std::vector<BidderGroup>& groups, double damping,
                 int patience, GamePath& path);

// The derivatives of each item of a settled path in some parameters, which vary
// fastest. Each group has `size` of its own, and `slopes[g]` has a row of the
// derivatives in those for each of its values. Empty if there are none.
std::vector<double> path_derivatives(
    const std::vector<BidderGroup>& groups, double damping,
    const GamePath& path, const std::vector<std::vector<double>>& slopes,
    std::size_t size);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_GAME_NEWTON_H_
