#include "core/equilibrium/distribution.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/search.h"
#include "core/base/special.h"
#include "core/equilibrium/symmetric.h"

namespace iqauction {
namespace {

// all_below() with beliefs, or its derivative. Bidders meet large auctions more
// often than these occur.
double believed_below(const Rules& rules, double distance, bool slope) {
  double sum = 0;
  double total = 0;
  for (std::size_t i = rules.beliefs.size(); i-- > 0;) {
    const double chance =
        rules.beliefs[i] / (rules.fewest + static_cast<double>(i + 1));
    total += chance;
    sum = sum * distance + (slope ? rules.beliefs[i] : chance);
  }
  return raised(distance, rules.fewest + (slope ? 0 : 1)) * sum / total;
}

// What the winner can expect to keep of a unit jump in values at `distance`.
double rent(const Rules& rules, double distance) {
  const double count = rules.bidders;
  const double k = rules.rivals;
  if (rules.beliefs.empty()) {
    if (std::abs(count - k) < 1e-6) {
      return -count * raised(distance, k) *
             std::log(std::max(distance, 1e-300));
    }
    return count * (raised(distance, k) - raised(distance, count)) /
           (count - k);
  }
  if (distance <= 0) return 0;
  // Without risk aversion the integral has a closed form.
  if (k == 1) {
    double total = 0;
    for (std::size_t i = 0; i < rules.beliefs.size(); ++i) {
      total += rules.beliefs[i] / (rules.fewest + static_cast<double>(i + 1));
    }
    return std::exp(rules.log_win(distance)) * (1 - distance) / total;
  }
  static const Quadrature rule = gauss_rule(even_grid(0, 1, 16));
  const double depth = std::log(std::max(distance, 1e-300));
  const double height = rules.log_win(std::max(distance, 1e-300));
  double sum = 0;
  for (std::size_t i = 0; i < rule.at.size(); ++i) {
    const double at = std::exp(depth * rule.at[i]);
    sum += rule.weight[i] * at * believed_below(rules, at, true) *
           std::exp(height - rules.log_win(at));
  }
  return -depth * sum;
}

}  // namespace

double kept_out(const Ladder& entry, double reserve) {
  if (std::isnan(reserve)) return reserve;
  const std::size_t i = count_below(entry.value, reserve);
  if (i == 0) return entry.distance[0];
  if (i == entry.value.size()) return entry.distance.back();
  const double along =
      (reserve - entry.value[i - 1]) / (entry.value[i] - entry.value[i - 1]);
  return entry.distance[i - 1] +
         along * (entry.distance[i] - entry.distance[i - 1]);
}

double all_below(const Rules& rules, double distance) {
  return rules.beliefs.empty() ? raised(distance, rules.bidders)
                               : believed_below(rules, distance, false);
}

void Outcome::add(const Outcome& other, double weight, double scale) {
  prob_award += weight * other.prob_award;
  payment += weight * (scale * other.payment);
  bidder_surplus += weight * (scale * other.bidder_surplus);
  auctioneer_surplus += weight * (scale * other.auctioneer_surplus);
}

StepOutcomes::StepOutcomes(Types types, Rules rules)
    : types_(std::move(types)),
      rules_(std::move(rules)),
      below_(types_.steps.distance.size()),
      welfare_(below_.size()),
      surplus_(below_.size()) {
  const auto& [value, distance] = types_.steps;
  // Risk-neutral bidders who know their rivals need one power a step.
  const bool plain =
      rules_.beliefs.empty() && rules_.rivals == rules_.bidders - 1;
  below_.back() = all_below(rules_, distance.back());
  for (std::size_t i = value.size(); i-- > 1;) {
    const double at = distance[i];
    const double win = plain ? raised(at, rules_.rivals) : 0;
    below_[i] = plain ? win * at : all_below(rules_, at);
    const double kept =
        plain ? rules_.bidders * (win - below_[i]) : rent(rules_, at);
    welfare_[i] = welfare_[i + 1] + value[i] * (below_[i + 1] - below_[i]);
    surplus_[i] = surplus_[i + 1] + (value[i] - value[i - 1]) * kept;
  }
}

Outcome StepOutcomes::operator()(double reserve, double outside) const {
  const double out = kept_out(types_.entry, reserve);
  const std::size_t i = interval_of(types_.steps.distance, out);
  const double value = types_.steps.value[i];
  const double unsold = all_below(rules_, out);
  const double first = rent(rules_, out);
  const double surplus =
      surplus_[i + 1] + (first > 0 ? (value - reserve) * first : 0);
  const double payment =
      value * (below_[i + 1] - unsold) + welfare_[i + 1] - surplus;
  // A reserve can lie above the mean value of the last step that it lets in.
  return {1 - unsold, payment, std::max(surplus, 0.0),
          payment - outside * (1 - unsold)};
}

// The smooth curve says best how outcomes change with the reserve, but with no
// new reserve the raw steps are free of its bias. Their difference there is
// added in proportion to the chance of an award. Under a strict reserve that
// could take all that the winner keeps, so it may move the bidders' surplus
// only so far, and the rest falls on the payment.
Outcomes::Outcomes(const ValueDistribution& distribution, const Rules& rules)
    : distribution_(distribution) {
  if (distribution.factors) {
    for (const Types& node : distribution.factors->nodes)
      parts_.emplace_back(node, rules);
    return;
  }
  parts_.emplace_back(distribution.types, rules);
  if (!distribution.raw) return;
  const double least = distribution.rules.signed_reserve();
  const Outcome smooth = parts_[0](least, 0);
  raw_gap_ = StepOutcomes(*distribution.raw, rules)(least, 0);
  least_kept_ = std::min(raw_gap_.bidder_surplus / smooth.bidder_surplus, 1.0);
  least_kept_ = least_kept_ > 0 ? least_kept_ / 2 : 0;
  raw_gap_.add(smooth, -1);
  for (double* gap :
       {&raw_gap_.prob_award, &raw_gap_.payment, &raw_gap_.bidder_surplus}) {
    *gap = std::isfinite(*gap) ? *gap / smooth.prob_award : 0;
  }
}

Outcome Outcomes::operator()(double reserve, double outside) const {
  if (distribution_.factors)
    return over_factors(*distribution_.factors, reserve, outside);
  Outcome outcome = parts_[0](reserve, outside);
  if (distribution_.raw) {
    const double least = least_kept_ * outcome.bidder_surplus;
    outcome.add(raw_gap_, outcome.prob_award);
    if (outcome.bidder_surplus < least) {
      outcome.payment -= least - outcome.bidder_surplus;
      outcome.bidder_surplus = least;
    }
    outcome.auctioneer_surplus = outcome.payment - outside * outcome.prob_award;
  }
  return outcome;
}

Outcome Outcomes::over_factors(const Factors& factors, double reserve,
                               double outside) const {
  const bool multiplied = factors.multiplied;
  Outcome mean;
  for (std::size_t node = 0; node < factors.lift.size(); ++node) {
    const double lift = factors.lift[node];
    mean.add(parts_[node](shifted(reserve, lift, multiplied),
                          shifted(outside, lift, multiplied)),
             factors.weight[node], factors.multiplier);
  }
  if (!factors.lift.empty()) return mean;
  for (std::size_t k = 0; k < factors.shift.size(); ++k) {
    const double shift = factors.shift[k];
    const double own = shifted(reserve, -shift, multiplied);
    Outcome outcome;
    for (std::size_t node = 0; node < parts_.size(); ++node) {
      outcome.add(parts_[node](own, 0), factors.weight[node]);
    }
    if (!multiplied) outcome.payment += shift * outcome.prob_award;
    mean.add(outcome, factors.prob[k], multiplied ? std::exp(shift) : 1);
  }
  mean.auctioneer_surplus = mean.payment - outside * mean.prob_award;
  return mean;
}

BestReserve best_reserve(const ValueDistribution& distribution,
                         const Rules& rules, double outside, double most) {
  const Outcomes outcomes(distribution, rules);
  const double least = distribution.rules.signed_reserve();
  std::vector<double> tried =
      each_of(distribution.types.entry.value,
              [=](double x) { return std::max(std::min(x, most), least); });
  if (std::isfinite(least)) tried.push_back(least);
  make_distinct(tried);
  const Interval bounds = ends(tried);
  double reserve = bounds.low;
  for (int round = 0; round < 3; ++round) {
    std::size_t best = 0;
    double highest = -kInfinity;
    for (std::size_t i = 0; i < tried.size(); ++i) {
      const double surplus = outcomes(tried[i], outside).auctioneer_surplus;
      if (surplus > highest) {
        highest = surplus;
        best = i;
      }
    }
    reserve = tried[best];
    tried = even_grid(tried[std::max<std::size_t>(best, 1) - 1],
                      tried[std::min(best + 1, tried.size() - 1)], 19);
    tried.push_back(reserve);
    std::sort(tried.begin(), tried.end());
  }
  const Outcome outcome = outcomes(reserve, outside);
  if (outcome.auctioneer_surplus <= 0 && outside >= bounds.low) {
    return {std::max(outside, bounds.high), true};
  }
  // With heterogeneity, values have no end for a reserve to stop at.
  const bool idle = distribution.factors && outcome.prob_award > 1 - 1e-6;
  return {reserve, reserve == bounds.low || reserve == bounds.high || idle};
}

std::vector<double> distribution_bids(const Types& types, const Rules& rules,
                                      double reserve, Span<double> at) {
  const auto& [value, distance] = types.steps;
  const double out = kept_out(types.entry, reserve);
  const std::size_t later =
      std::max<std::size_t>(count_through(distance, out), 1);
  std::vector<double> edge = copy_of(distance.part(later - 1, distance.size()));
  edge[0] = out;
  const bool binds = out > 0 || rules.rivals == 0 || edge.size() == 1;
  const StepEquilibrium equilibrium(
      rules, std::move(edge), copy_of(value.part(later - 1, value.size())),
      binds ? reserve : value[later - 1]);
  return each_of(at, [&](double type) {
    if (!(type >= reserve)) return kMissing;
    return std::max(
        std::min(equilibrium.bid(kept_out(types.entry, type)), type), reserve);
  });
}

}  // namespace iqauction
