#include "core/equilibrium/open_game.h"

#include <algorithm>
#include <cmath>

#include "core/base/column.h"
#include "core/base/special.h"

namespace iqauction {

std::vector<Takings> open_takings(const std::vector<BidderGroup>& groups,
                                  double reserve) {
  std::vector<double> knots;
  double bidders = 0;
  for (const BidderGroup& group : groups) {
    bidders += group.count;
    for (const double value : group.values) {
      knots.push_back(std::max(value, reserve));
    }
  }
  make_distinct(knots);
  std::vector<Takings> takings(groups.size());
  std::vector<Interval> levels(groups.size());
  static const Quadrature rule = gauss_rule(even_grid(0, 1, 2));
  for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
    // Each group's level is linear between knots. So is their `total`, which is
    // the log of the chance that all values are lower.
    const Interval span{knots[k], knots[k + 1]};
    Interval total{0, 0};
    for (std::size_t g = 0; g < groups.size(); ++g) {
      levels[g] = {groups[g].level_of(span.low), groups[g].level_of(span.high)};
      total.low += groups[g].count * levels[g].low;
      total.high += groups[g].count * levels[g].high;
    }
    const double prob = std::exp(total.high) - std::exp(total.low);
    double value = span.low * prob + span.width() * std::exp(total.high);
    for (std::size_t i = 0; i < rule.at.size(); ++i) {
      const double below = total.low + total.width() * rule.at[i];
      const double weight = span.width() * rule.weight[i];
      value -= weight * std::exp(below);
      // A bidder gains wherever it alone has a higher value.
      for (std::size_t g = 0; g < groups.size(); ++g) {
        const double own = levels[g].low + levels[g].width() * rule.at[i];
        takings[g].surplus -=
            weight * groups[g].count * std::exp(below - own) * std::expm1(own);
      }
    }
    for (std::size_t g = 0; g < groups.size() && prob > 0; ++g) {
      const double share = groups[g].count * levels[g].width() / total.width();
      takings[g].wins += share * prob;
      takings[g].payment += share * value;
    }
  }
  if (bidders == 1) {
    takings[0].surplus += (knots[0] - reserve) * takings[0].wins;
  }
  // So far, the payments are the winners' values.
  for (Takings& own : takings) own.payment -= own.surplus;
  return takings;
}

}  // namespace iqauction
