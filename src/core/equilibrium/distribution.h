#ifndef IQAUCTION_CORE_EQUILIBRIUM_DISTRIBUTION_H_
#define IQAUCTION_CORE_EQUILIBRIUM_DISTRIBUTION_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "core/base/column.h"
#include "core/equilibrium/rules.h"

// What a distribution of values would bring under other rules. Everything here
// is signed as in a sale: values rise with the distance from the rank that
// never wins, and are the negatives of costs in procurement.

namespace iqauction {

struct Ladder {
  Column value;
  Column distance;
};

// The types of bidder. Step i of `steps` covers distances i to i + 1, and all
// integrals are exact over those. `entry` has a distance for each value, and
// says which types a reserve price keeps out.
struct Types {
  Ladder steps;
  Ladder entry;
};

// The share of types whose values are below `reserve`.
double kept_out(const Ladder& entry, double reserve);

// The chance that no bidder is further than `distance` from never winning.
double all_below(const Rules& rules, double distance);

// Differences between auctions that the covariates miss. There are `nodes` of
// types, with the chances `weight`, and a factor that moves all values.
struct Factors {
  std::vector<Types> nodes;
  Column weight;
  bool multiplied = false;  // Shifts are logs of multiples, or else amounts.

  // If the auctioneer does not see the factor: its shifts and their chances.
  Column shift;
  Column prob;

  // If the auctioneer does: how it moves a reserve at each node, and the mean
  // of the multiple that it puts on the outcomes.
  Column lift;
  double multiplier = 1;
};

struct ValueDistribution {
  Rules rules;  // Those under which the bids were made.
  Types types;
  std::optional<Types> raw;  // The estimator's steps, if `types` are smoothed.
  std::optional<Factors> factors;
};

struct Outcome {
  double prob_award = 0;
  double payment = 0;
  double bidder_surplus = 0;
  double auctioneer_surplus = 0;

  // Adds `other` times `weight`, with its amounts times `scale` too.
  void add(const Outcome& other, double weight, double scale = 1);
};

// The outcomes among some types, for any reserve.
class StepOutcomes {
 public:
  StepOutcomes(Types types, Rules rules);
  Outcome operator()(double reserve, double outside) const;

 private:
  Types types_;
  Rules rules_;
  std::vector<double> below_;    // all_below() at each distance but the first.
  std::vector<double> welfare_;  // The winner's value beyond it,
  std::vector<double> surplus_;  // and what the jumps there leave the winner.
};

// The outcomes in a distribution whose bidders face `rules`, for any reserve
// and value of the auctioneer's `outside` option. The distribution must outlive
// this.
class Outcomes {
 public:
  Outcomes(const ValueDistribution& distribution, const Rules& rules);
  Outcome operator()(double reserve, double outside) const;

 private:
  Outcome over_factors(const Factors& factors, double reserve,
                       double outside) const;

  const ValueDistribution& distribution_;
  std::vector<StepOutcomes> parts_;
  Outcome raw_gap_;
  double least_kept_ = 0;  // Of the bidders' surplus, once that gap is added.
};

struct BestReserve {
  double reserve;
  bool corner;  // It keeps out nobody new, or everybody.
};

// No reserve above `most` is tried.
BestReserve best_reserve(const ValueDistribution& distribution,
                         const Rules& rules, double outside, double most);

// The bids of the types `at`, which are NaN for those that `reserve` keeps out.
std::vector<double> distribution_bids(const Types& types, const Rules& rules,
                                      double reserve, Span<double> at);

// Puts the effect `shift` onto an amount, as its log if it is `multiplied`.
inline double shifted(double amount, double shift, bool multiplied) {
  return multiplied ? amount * std::exp(shift) : amount + shift;
}

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_DISTRIBUTION_H_
