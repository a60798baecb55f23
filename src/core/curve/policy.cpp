#include "core/curve/policy.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace iqauction {
namespace {

// The mean of `steps` over the part of its distances nearest to each of the
// `points` but the first. A line through them has the steps' own mean.
std::vector<double> bin_means(const Ladder& steps, Span<double> points) {
  const Interval range = ends(steps.distance);
  const auto edge = [&](std::size_t i) {
    if (i == points.size()) return range.high;
    return range.low + range.width() * (points[i - 1] + points[i]) / 2;
  };
  std::vector<double> means;
  std::size_t step = 0;
  double from = range.low;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double to = edge(i + 1);
    double mean = steps.value[step];
    for (; step + 1 < steps.value.size() && steps.distance[step + 1] < to;
         ++step) {
      mean += (steps.value[step + 1] - steps.value[step]) *
              (to - steps.distance[step + 1]) / (to - from);
    }
    means.push_back(mean);
    from = to;
  }
  return means;
}

}  // namespace

Rules rules_for(const ValueDistribution& distribution, double bidders) {
  return std::isnan(bidders) ? distribution.rules
                             : distribution.rules.with_bidders(bidders);
}

void answer_policy(const ValueDistribution& distribution, const Policy& policy,
                   double drift, const Workers& workers, double* out) {
  const Rules rules = rules_for(distribution, policy.bidders);
  const double sign = distribution.rules.sign();
  const double shift = policy.shift + drift;
  const double least = distribution.rules.signed_reserve();
  const auto as_sale = [&](double amount) {
    return sign * shifted(amount, -shift, policy.logged);
  };
  if (policy.measures[0] == Measure::kType) {
    *out++ = distribution.types.steps.distance[0];
    for (const double value :
         bin_means(distribution.types.steps, policy.points)) {
      *out++ = sign * shifted(sign * value, shift, policy.logged);
    }
    return;
  }
  const std::vector<double> points = each_of(policy.points, as_sale);
  if (policy.measures[0] == Measure::kBid) {
    const double reserve = std::max(as_sale(policy.reserve), least);
    for (const double bid :
         distribution_bids(distribution.types, rules, reserve, points)) {
      *out++ = shifted(sign * bid, shift, policy.logged);
    }
    return;
  }

  const Outcomes outcomes(distribution, rules);
  const double outside = as_sale(policy.outside);
  // One bidder with no reserve pays nothing that can be compared with.
  double base = outcomes(least, outside).auctioneer_surplus;
  if (!std::isfinite(base)) base = kMissing;
  const double scale = policy.logged ? std::exp(shift) : 1;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (i % 256 == 255) workers.poll();
    const Outcome own = outcomes(std::max(points[i], least), outside);
    const std::array<double, 5> all{
        own.prob_award,
        scale * sign * own.payment +
            (policy.logged ? 0 : shift * own.prob_award),
        scale * own.bidder_surplus, scale * own.auctioneer_surplus,
        scale * (own.auctioneer_surplus - base)};
    for (std::size_t m = 0; m < policy.measures.size(); ++m) {
      out[m * points.size() + i] =
          all.at(static_cast<std::size_t>(policy.measures[m]));
    }
  }
}

}  // namespace iqauction
