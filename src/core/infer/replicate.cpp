#include "core/infer/replicate.h"

#include <algorithm>
#include <utility>

#include "core/base/sort.h"
#include "core/estimate/integrated_quantile.h"

namespace iqauction {

Replicate::Replicate(const Resampling& resampling, const StepFit& fit,
                     Workers workers)
    : resampling_(resampling),
      fit_(fit),
      workers_(std::move(workers)),
      pool_of_(fit.cells.size()),
      buffers_(fit.cells.size()) {
  for (std::size_t p = 0; p < fit.pools.size(); ++p) {
    for (const std::size_t cell : fit.pools[p]) pool_of_.at(cell) = p;
  }
}

void Replicate::draw(std::uint64_t seed) {
  draw_counts(resampling_.plan, seed, counts_);
  if (!resampling_.regressions.empty()) {
    excess_counts(resampling_.plan, counts_, excess_);
    moved_ = rehomogenize(resampling_.regressions, excess_, resampling_.logged,
                          workers_.poll);
  }
  states_.assign(fit_.cells.size(), {});
  pools_.assign(fit_.pools.size(), {});
  best_two_.clear();
}

inline double Replicate::moved_bid(const CellBids& cell,
                                   std::size_t row) const {
  if (cell.place.empty()) return cell.bid[row];
  const double move =
      moved_.move[static_cast<std::size_t>(cell.place[row]) - 1];
  if (resampling_.logged) return cell.bid[row] * move;
  return cell.bid[row] + (fit_.rivalry == Rivalry::kSymmetric
                              ? move
                              : cell.rules.sign() * move);
}

Span<double> Replicate::bids(std::size_t cell) {
  const CellBids& own = fit_.cells[cell];
  std::vector<double>& buffer = buffers_[cell];
  states_[cell].bids.get([&]() -> Span<double> {
    // Without covariates a resample of sorted bids is sorted.
    if (own.place.empty())
      return repeat_bids(own.bid, own.unit, counts_, buffer);
    shifted_.resize(own.bid.size());
    for (std::size_t i = 0; i < shifted_.size(); ++i)
      shifted_[i] = moved_bid(own, i);
    const Span<double> drawn =
        repeat_bids(shifted_, own.unit, counts_, repeated_);
    buffer.resize(drawn.size());
    if (!drawn.empty()) sort_into(drawn, buffer.data(), workers_);
    return buffer;
  });
  return states_[cell].bids.result.value_or(Span<double>());
}

Rules Replicate::drawn_rules(const CellBids& cell) const {
  Rules rules = cell.rules;
  if (!rules.beliefs.empty()) {
    std::vector<double> seen(rules.beliefs.size());
    double total = 0;
    for (std::size_t i = 0; i < cell.bidders.size(); ++i) {
      seen.at(static_cast<std::size_t>(cell.bidders[i] - rules.fewest - 1)) +=
          count(cell.unit[i]);
      total += count(cell.unit[i]);
    }
    rules.beliefs.clear();
    for (const double own : seen) {
      if (rules.beliefs.empty() && own == 0) {
        rules.fewest += 1;
      } else {
        rules.beliefs.push_back(own / total);
      }
    }
  } else if (rules.reserve) {
    double auctions = 0;
    double entered = 0;
    for (std::size_t i = 0; i < cell.entered.size(); ++i) {
      auctions += count(cell.auction_unit[i]);
      entered += count(cell.auction_unit[i]) * cell.entered[i];
    }
    std::optional<double> empty;
    if (cell.empty_unit) {
      double sum = 0;
      for (const int unit : *cell.empty_unit) sum += count(unit);
      empty = sum;
    }
    rules.screened = screened_share(rules, auctions, entered, empty);
  }
  return rules;
}

SortedEncounters Replicate::rivalries(std::size_t cell) {
  if (best_two_.empty()) {
    best_two_.assign(counts_.size(), {-kInfinity, -kInfinity});
    for (const CellBids& other : fit_.cells) {
      for (std::size_t i = 0; i < other.bid.size(); ++i) {
        const double score = moved_bid(other, i) * other.score_multiplier;
        Interval& best = best_two_[static_cast<std::size_t>(other.unit[i]) - 1];
        best = {std::max(best.low, std::min(best.high, score)),
                std::max(best.high, score)};
      }
    }
  }
  const CellBids& own = fit_.cells[cell];
  std::vector<Encounter> met;
  for (std::size_t i = 0; i < own.bid.size(); ++i) {
    const auto unit = static_cast<std::size_t>(own.unit[i]) - 1;
    const double score = moved_bid(own, i) * own.score_multiplier;
    const Interval best = best_two_[unit];
    met.insert(met.end(), counts_[unit],
               {score, score < best.high ? best.high : best.low});
  }
  return {std::move(met), workers_};
}

std::optional<Curve> Replicate::refit(std::size_t cell, bool centred) {
  const CellBids& own = fit_.cells[cell];
  const Span<double> sorted = bids(cell);
  if (sorted.empty()) return std::nullopt;
  const Rules rules = drawn_rules(own);
  if (fit_.rivalry == Rivalry::kSymmetric) {
    return step_curve(
        integrated_quantile(sorted, rules.observed(), fit_.trim, workers_),
        rules, fit_.support);
  }
  std::vector<Rivals> rivals;
  for (const RivalCell& rival : own.rivals) {
    rivals.push_back({bids(rival.cell), fit_.cells[rival.cell].score_multiplier,
                      rival.count});
    if (rivals.back().sorted.empty()) return std::nullopt;
  }
  const Responder responder{sorted, own.score_multiplier, fit_.trim,
                            rules.is_sale()};
  Curve curve = step_curve(
      fit_.rivalry == Rivalry::kIndependent
          ? independent_response(responder, rivals, workers_)
          : states_[cell]
                .rivalries.get([&] { return rivalries(cell); })
                ->response(responder,
                           centred ? own.centre_bandwidth : own.bandwidth,
                           1 / (1 - rules.crra), workers_),
      rules, fit_.support);
  curve.responding = true;
  return curve;
}

const Curve* Replicate::own_curve(std::size_t cell, bool centred) {
  return states_[cell].own[centred ? 1 : 0].get(
      [&] { return refit(cell, centred); });
}

const Curve* Replicate::curve(std::size_t cell, bool centred) {
  centred = centred && fit_.rivalry == Rivalry::kAffiliated;
  const Curve* own = own_curve(cell, centred);
  if (own == nullptr || fit_.pools.empty()) return own;
  const std::size_t which = centred ? 1 : 0;
  const PooledSteps* pool = pools_[pool_of_[cell]][which].get([&] {
    std::vector<PoolMember> members;
    for (const std::size_t other : fit_.pools[pool_of_[cell]]) {
      const Curve* member = own_curve(other, centred);
      if (member != nullptr)
        members.push_back({member, &fit_.precision[other]});
    }
    return pool_steps(members);
  });
  return states_[cell].pooled[which].get(
      [&] { return with_pooled_steps(*own, pool->rank, pool->value); });
}

}  // namespace iqauction
