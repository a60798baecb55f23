#ifndef IQAUCTION_CORE_EQUILIBRIUM_RULES_H_
#define IQAUCTION_CORE_EQUILIBRIUM_RULES_H_

#include <cmath>
#include <optional>

#include "core/base/span.h"
#include "core/equilibrium/auction.h"

namespace iqauction {

// The rules under which symmetric bidders bid. The first-order condition is in
// the ranks of all types, so `anchor` is 0 or 1. A rank's distance from it is
// the chance of beating one rival.
struct Rules : Auction {
  double bidders = 0;  // NaN if bidders have only beliefs about it.
  double crra = 0;
  double power = 1;     // The number of bidders if only winners are seen.
  double screened = 0;  // The share of types that the reserve keeps out.
  std::optional<double> reserve = std::nullopt;

  // 1 where values are above bids, and -1 where costs are below them.
  double sign() const { return 1 - 2 * anchor; }
  bool is_sale() const { return anchor == 0; }
  bool sees_all_types() const { return power == 1 && screened == 0; }

  // A rank's distance, or a distance's rank.
  double flip(double x) const { return std::abs(x - anchor); }

  // The rank among all types of the bid with `share` of observed bids below it.
  double value_rank(double share) const;
  // Its inverse, and the derivative of that.
  double sample_rank(double rank) const;
  double sampling_rate(double rank) const;

  // The first-order condition in the ranks of the observed bids.
  Auction observed() const;

  // The log of the chance of winning, over 1 - crra. Where values are constant,
  // the markup is inversely proportional to its exponential.
  double log_win(double distance) const;

  // The reserve as a sale would have it: minus infinity if there is none.
  double signed_reserve() const {
    return reserve ? sign() * *reserve : -kInfinity;
  }

  // The same bidders in a sale with `count` of them, all seen, and no reserve.
  Rules with_bidders(double count) const;
};

// The polynomial with the coefficients `coef`, from the constant up.
inline double horner(Span<double> coef, double x) {
  double sum = 0;
  for (std::size_t i = coef.size(); i-- > 0;) sum = sum * x + coef[i];
  return sum;
}

// The share of types beyond the reserve, by maximum likelihood. `auctions` drew
// `entered` bids in all, and `empty` drew none, if those are recorded.
double screened_share(const Rules& rules, double auctions, double entered,
                      std::optional<double> empty);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_RULES_H_
