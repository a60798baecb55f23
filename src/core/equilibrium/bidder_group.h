#ifndef IQAUCTION_CORE_EQUILIBRIUM_BIDDER_GROUP_H_
#define IQAUCTION_CORE_EQUILIBRIUM_BIDDER_GROUP_H_

#include <cstddef>
#include <vector>

#include "core/base/search.h"

namespace iqauction {

// Some bidders with one distribution of values, which are signed as in a sale.
// A type's level is the log of the share of weaker ones.
struct BidderGroup {
  // That of the weakest type, which stands for minus infinity.
  static constexpr double kLowestLevel = -1e4;

  // Values are linear between at least two rising `levels`, and constant beyond
  // them. Those that tie are set a rounding error apart, so that each has one
  // level.
  BidderGroup(double count, std::vector<double> levels,
              std::vector<double> values);

  // The point is `along` the way from the knot `bin` to the next.
  struct Value {
    double value;
    double slope;
    std::size_t bin;
    double along;
  };
  Value at(double level) const {
    level = std::min(level, levels.back());
    if (!(level > levels[0])) return {values[0], 0, 0, 0};
    const std::size_t bin = first_reaching(levels, level) - 1;
    const double per = 1 / (levels[bin + 1] - levels[bin]);
    const double along = (level - levels[bin]) * per;
    const double rise = values[bin + 1] - values[bin];
    return {values[bin] + along * rise, rise * per, bin, along};
  }

  double level_of(double value) const {
    return interpolate(values, levels, value);
  }

  // `number` such bidders, with `origin` taken off their values and the rest
  // multiplied by `factor`.
  BidderGroup scaled(double number, double origin, double factor) const;

  double count;
  std::vector<double> levels;
  std::vector<double> values;
};

// One bidder whose value is the best of all those of `groups`.
BidderGroup best_of(const std::vector<BidderGroup>& groups);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_BIDDER_GROUP_H_
