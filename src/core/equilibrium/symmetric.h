#ifndef IQAUCTION_CORE_EQUILIBRIUM_SYMMETRIC_H_
#define IQAUCTION_CORE_EQUILIBRIUM_SYMMETRIC_H_

#include <vector>

#include "core/base/span.h"
#include "core/equilibrium/rules.h"

namespace iqauction {

// The bids of symmetric bidders whose values are a step function: value[i]
// between the increasing distance[i] and distance[i + 1] from the rank that
// never wins. It is exact, and serves costs as well as values.
class StepEquilibrium {
 public:
  // `first` is the bid at the first distance.
  StepEquilibrium(Rules rules, std::vector<double> distance,
                  std::vector<double> value, double first);

  // The same from increasing ranks, in a sale or in procurement. `bids` has the
  // lowest bid and the highest, of which the weakest type's is used.
  static StepEquilibrium from_ranks(const Rules& rules, Span<double> rank,
                                    Span<double> value, Interval bids);

  // Beyond the steps, the bid is that at their nearer end.
  double bid(double distance) const;
  double bid_at_rank(double rank) const { return bid(rules_.flip(rank)); }

 private:
  Rules rules_;
  std::vector<double> distance_;
  std::vector<double> value_;
  std::vector<double> height_;  // log_win() at each distance.
  std::vector<double> start_;   // The bid there.
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_SYMMETRIC_H_
