// What a first-price auction between groups would bring under other rules.
// Amounts are signed as in a sale.

#ifndef IQAUCTION_CORE_EQUILIBRIUM_GAME_POLICY_H_
#define IQAUCTION_CORE_EQUILIBRIUM_GAME_POLICY_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/equilibrium/game.h"

namespace iqauction {

// The values of some groups: for each node of `weight` and then each
// group, one at each of the `levels`. A factor moves all values by one of
// `shift`, with the chances `prob`. If the auctioneer sees it, the reserve and
// the outside value move too, and by the `lift` of the node.
struct Population {
  Span<double> levels;
  Span<double> values;
  Span<double> weight;
  Span<double> shift;
  Span<double> prob;
  Span<double> lift;  // Empty if the auctioneer does not see the factor.
  bool multiplied = false;
};

// Who bids, in entities. Each of the `count[t]` bidders of entity t has the
// best of some values, whose numbers of each group are column t of `draws`. Its
// score is its bid times `score_multiplier[t]`. Reserves are on scores.
struct Lineup {
  Span<double> count;
  Span<double> score_multiplier;
  Span<double> draws;
  Span<double> reserves;
  double crra = 0;
  double outside = 0;
  bool open =
      false;  // Outcomes are an ascending auction's, and ignore factors.
};

// An outcome has the auctioneer's surplus; the loss from awarding to another
// than the best type; and for each entity, its chance of winning, its payment
// and its surplus.
inline std::size_t outcome_size(const Lineup& lineup) {
  return 2 + 3 * lineup.count.size();
}

// The equilibrium with no reserve at each node, where there is one. Populations
// that differ by a nudge are then far quicker to solve.
using NodeEquilibria = std::vector<std::optional<Equilibrium>>;
NodeEquilibria unreserved_equilibria(const Population& population,
                                     const Lineup& lineup);

// These write NaN where there is no answer, as for a lone bidder and no
// reserve. They return false if the cause is that no equilibrium was found.

// Writes the outcome at each reserve. `near` may have the equilibria of a
// population that is all but this one.
bool game_outcomes(const Population& population, const Lineup& lineup,
                   const NodeEquilibria& near, const Workers& workers,
                   double* out);

// Writes each entity's bids at the values `at`, for the first node and reserve.
bool game_bids(const Population& population, const Lineup& lineup,
               Span<double> at, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_GAME_POLICY_H_
