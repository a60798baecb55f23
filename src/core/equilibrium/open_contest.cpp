#include "core/equilibrium/open_contest.h"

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
  std::vector<double> rise(groups.size());
  for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
    // Each group's level is linear between knots. So is their `total`, which is
    // the log of the chance that all values are lower.
    const Interval span{knots[k], knots[k + 1]};
    Interval total{0, 0};
    for (std::size_t g = 0; g < groups.size(); ++g) {
      const double low = groups[g].count * groups[g].level_of(span.low);
      rise[g] = groups[g].count * groups[g].level_of(span.high) - low;
      total = {total.low + low, total.high + low + rise[g]};
    }
    const double prob = std::exp(total.high) - std::exp(total.low);
    static const Quadrature rule = gauss_rule(even_grid(0, 1, 2));
    double mean =
        span.high * std::exp(total.high) - span.low * std::exp(total.low);
    for (std::size_t i = 0; i < rule.at.size(); ++i) {
      const double value = span.low + span.width() * rule.at[i];
      const double below = total.low + total.width() * rule.at[i];
      const double weight = span.width() * rule.weight[i];
      mean -= weight * std::exp(below);
      for (std::size_t g = 0; g < groups.size(); ++g) {
        takings[g].surplus +=
            weight * groups[g].count *
            (std::exp(below - groups[g].level_of(value)) - std::exp(below));
      }
    }
    for (std::size_t g = 0; g < groups.size() && prob > 0; ++g) {
      takings[g].wins += prob * rise[g] / total.width();
      takings[g].payment += mean * rise[g] / total.width();
    }
  }
  if (bidders == 1)
    takings[0].surplus += (knots[0] - reserve) * takings[0].wins;
  // So far, the payments are the winners' values.
  for (Takings& own : takings) own.payment -= own.surplus;
  return takings;
}

}  // namespace iqauction
