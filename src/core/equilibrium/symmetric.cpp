#include "core/equilibrium/symmetric.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/search.h"

namespace iqauction {
namespace {

// The bid once log_win() has gone from `from` to `to`, with a constant `value`.
double bid_after(double start, double value, double from, double to) {
  const double decay = std::exp(from - to);
  return std::isnan(decay) ? start : value - (value - start) * decay;
}

}  // namespace

StepEquilibrium::StepEquilibrium(Rules rules, std::vector<double> distance,
                                 std::vector<double> value, double first)
    : rules_(std::move(rules)),
      distance_(std::move(distance)),
      value_(std::move(value)),
      start_{first} {
  for (const double at : distance_) height_.push_back(rules_.log_win(at));
  for (std::size_t i = 0; i < value_.size(); ++i) {
    start_.push_back(
        bid_after(start_[i], value_[i], height_[i], height_[i + 1]));
  }
}

StepEquilibrium StepEquilibrium::from_ranks(const Rules& rules,
                                            Span<double> rank,
                                            Span<double> value, Interval bids) {
  std::vector<double> distance;
  for (const double at : rank) distance.push_back(rules.flip(at));
  std::vector<double> outwards(value.begin(), value.end());
  if (!rules.is_sale()) {
    std::reverse(distance.begin(), distance.end());
    std::reverse(outwards.begin(), outwards.end());
  }
  return {rules, std::move(distance), std::move(outwards),
          rules.is_sale() ? bids.low : bids.high};
}

double StepEquilibrium::bid(double distance) const {
  if (value_.empty()) return start_[0];
  distance = ends(distance_).clamp(distance);
  const std::size_t i = interval_of(distance_, distance);
  return bid_after(start_[i], value_[i], height_[i],
                   rules_.log_win(std::max(distance, 1e-300)));
}

}  // namespace iqauction
