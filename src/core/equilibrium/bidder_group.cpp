#include "core/equilibrium/bidder_group.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/base/column.h"

namespace iqauction {

BidderGroup::BidderGroup(double count, std::vector<double> own_levels,
                         std::vector<double> own_values)
    : count(count),
      levels(std::move(own_levels)),
      values(std::move(own_values)) {
  if (levels.size() != values.size() || levels.size() < 2) {
    throw std::invalid_argument("Expected a value for each of two levels.");
  }
  if (levels[0] > kLowestLevel) {
    levels.insert(levels.begin(), kLowestLevel);
    values.insert(values.begin(), double{values[0]});
  }
  const double least = 1e-14 * (values.back() - values[0]) + 1e-300;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double before = values[i - 1];
    values[i] = std::max(values[i], before + least + 1e-15 * std::abs(before));
  }
}

BidderGroup BidderGroup::scaled(double number, double origin,
                                double factor) const {
  return {number, levels,
          each_of(values, [&](double x) { return (x - origin) * factor; })};
}

BidderGroup best_of(const std::vector<BidderGroup>& groups) {
  std::vector<double> values;
  double lowest = -kInfinity;
  for (const BidderGroup& group : groups) {
    lowest = std::max(lowest, group.values[0]);
  }
  for (const BidderGroup& group : groups) {
    const auto before = static_cast<std::ptrdiff_t>(values.size());
    values.insert(
        values.end(),
        std::lower_bound(group.values.begin(), group.values.end(), lowest),
        group.values.end());
    std::inplace_merge(values.begin(), values.begin() + before, values.end());
  }
  values.erase(std::unique(values.begin(), values.end()), values.end());
  std::vector<double> levels(values.size());
  std::vector<double> own(values.size());
  for (const BidderGroup& group : groups) {
    interpolate(group.values, group.levels, values, own.data());
    for (std::size_t i = 0; i < own.size(); ++i) {
      levels[i] += group.count * own[i];
    }
  }
  return {1, std::move(levels), std::move(values)};
}

}  // namespace iqauction
