#include "core/curve/tails.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/equilibrium/symmetric.h"

namespace iqauction {
namespace {

constexpr std::size_t kTailSteps = 20;

// The slope between the mean values of the two halves of the distances `span`.
double mean_slope(const SignedSteps& steps, Interval span) {
  std::vector<double> area{0};
  for (std::size_t i = 0; i < steps.value.size(); ++i) {
    area.push_back(area.back() +
                   (steps.value[i] - steps.value[0]) *
                       (steps.distance[i + 1] - steps.distance[i]));
  }
  const auto below = [&](double at) {
    return interpolate_last(steps.distance, area, at);
  };
  const double middle = below((span.low + span.high) / 2);
  const double half = span.width() / 2;
  return std::max(((below(span.high) - middle) - (middle - below(span.low))) /
                      (half * half),
                  0.0);
}

// The last step spikes, and must not stand for a whole tail. So the steps in
// the last 2% of ranks take their mean.
void fill_strong(SignedSteps& steps, double steep) {
  const double end = steps.distance.back();
  const double width = ends(steps.distance).width();
  const std::size_t near = interval_of(steps.distance, end - 0.02 * width);
  const double slope =
      mean_slope(steps, {end - 0.42 * width, end - 0.02 * width});
  // A lone step must keep its value exactly, or rounding would decide whether
  // smoothing takes the tail for an extreme one.
  const double top = steps.value.back();
  double sum = 0;
  for (std::size_t i = near; i < steps.value.size(); ++i) {
    sum += (steps.value[i] - top) * (steps.distance[i + 1] - steps.distance[i]);
  }
  const double level = top + sum / (end - steps.distance[near]);
  for (std::size_t i = near; i < steps.value.size(); ++i)
    steps.value[i] = level;
  const std::vector<double> tail =
      even_grid(end, 1, steep > 0 ? kTailSteps : 1);
  for (std::size_t i = 1; i < tail.size(); ++i) {
    steps.distance.push_back(tail[i]);
    steps.value.push_back(level +
                          steep * slope * ((tail[i - 1] + tail[i]) / 2 - end));
  }
}

// Two rising runs as one: where they overlap, they take their weighted mean.
std::vector<double> join_rising(std::vector<double> low, Span<double> high,
                                Span<double> low_weight,
                                Span<double> high_weight) {
  const double overlap = low.back() - high[0];
  double level = -kInfinity;
  if (overlap > 0) {
    const std::size_t under = count_below(high, low.back());
    level = high[0] + bisect(0, overlap, [&](double rise) {
              double excess = 0;
              for (std::size_t i = 0; i < low.size(); ++i) {
                excess +=
                    low_weight[i] * std::max(low[i] - high[0] - rise, 0.0);
              }
              for (std::size_t i = 0; i < under; ++i) {
                excess -= std::fmin(high_weight[i], 1e100) *
                          std::max(rise - (high[i] - high[0]), 0.0);
              }
              return excess > 0;
            });
    for (double& value : low) value = std::min(value, level);
  }
  for (const double value : high) low.push_back(std::max(value, level));
  return low;
}

// A bid is a weighted mean of the values of weaker types. So the bid at `from`
// fixes the level of a line through those, and with it every later bid.
SignedSteps fill_weak(const SignedSteps& steps, double bid, double from,
                      const Curve& curve, double steep) {
  const Rules& rules = curve.rules;
  const Span<double> edge = steps.distance;
  const Span<double> value = steps.value;
  const std::size_t first = count_through(edge, from) - 1;
  if (from > edge[0]) {
    bid = StepEquilibrium(rules, copy_of(edge.part(0, first + 2)),
                          copy_of(value.part(0, first + 1)), bid)
              .bid(from);
  }
  SignedSteps kept{copy_of(edge.part(first, edge.size())),
                   copy_of(value.part(first, value.size()))};
  kept.distance[0] = from;

  const auto wins = [&](Span<double> distance) {
    std::vector<double> chance = each_of(distance, [&](double at) {
      return std::exp(rules.log_win(at) - rules.log_win(from));
    });
    std::adjacent_difference(chance.begin(), chance.end(), chance.begin());
    chance.erase(chance.begin());
    return chance;
  };
  std::vector<double> tail = even_grid(rules.screened, from, kTailSteps);
  const std::vector<double> weight = wins(tail);
  const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
  std::vector<double> line(kTailSteps);
  for (std::size_t i = 0; i < kTailSteps; ++i)
    line[i] = (tail[i] + tail[i + 1]) / 2;
  const double centre =
      std::inner_product(line.begin(), line.end(), weight.begin(), 0.0) / total;

  const double reserve = rules.signed_reserve();
  double level = bid;
  if (rules.screened > 0) {
    level = std::min(reserve + (bid - reserve) / total,
                     std::max(kept.value[0], bid));
  }
  const double lowest = std::max(
      reserve, rules.is_sale() ? curve.support.low : -curve.support.high);
  const double slope = std::min(
      steep * mean_slope(kept, {from, from + 0.5 * (edge.back() - from)}),
      std::max(level - lowest, 0.0) / (centre - line[0]));
  for (double& at : line) at = level + slope * (at - centre);
  tail.insert(tail.end(), kept.distance.begin() + 1, kept.distance.end());
  return {std::move(tail),
          join_rising(line, kept.value, weight, wins(kept.distance))};
}

}  // namespace

SignedSteps fill_tails(SignedSteps steps, double bid, const Curve& curve,
                       const Tails& tails) {
  if (steps.distance.back() < 1 - kRankFuzz)
    fill_strong(steps, tails.steep.value_or(0));
  const double screened = curve.rules.screened;
  const double from = std::max(steps.distance[0], tails.unseen);
  // Only a first-price bid says what the types below it are worth.
  if (from > screened + kRankFuzz && from < steps.distance.back() &&
      curve.first_price) {
    steps = fill_weak(steps, bid, from, curve, tails.steep.value_or(1));
  }
  steps.distance.front() = screened;
  steps.distance.back() = 1;
  return steps;
}

}  // namespace iqauction
