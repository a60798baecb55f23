#include "core/estimate/response.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/special.h"

namespace iqauction {
namespace {

// x becomes `origin` - x, in the opposite order.
void reflect(std::vector<double>& x, double origin) {
  std::reverse(x.begin(), x.end());
  for (double& item : x) item = origin - item;
}

// `chances` feeds the minorant.
template <typename Chances>
Steps response_steps(const Responder& own, Chances chances) {
  const Span<double> sorted = own.sorted;
  const Kept kept = kept_bids(
      sorted, own.sale ? own.trim : Trim{own.trim.high, own.trim.low});
  PaymentMinorant minorant(
      kept.first > 0 ? sorted[kept.first] * own.score_multiplier : -kInfinity,
      kept.last < sorted.size() ? sorted[kept.last - 1] * own.score_multiplier
                                : kInfinity);
  chances(minorant);
  Steps steps = minorant.steps(sorted, kept, own.score_multiplier);
  if (own.sale) return steps;
  const auto n = static_cast<double>(sorted.size());
  reflect(steps.edge, n);
  reflect(steps.sketch.position, n + 1);
  std::swap(steps.bid_low, steps.bid_high);
  for (auto* amounts :
       {&steps.value, &steps.bid_low, &steps.bid_high, &steps.sketch.bid}) {
    reflect(*amounts, 0);
  }
  return steps;
}

// Sorts `items` by `before`, a stretch at a time so as to poll in between.
template <typename Item, typename Before>
void sort_polled(std::vector<Item>& items, Before before,
                 const Workers& workers) {
  const auto at = [&](std::size_t i) {
    return items.begin() +
           static_cast<std::ptrdiff_t>(std::min(i, items.size()));
  };
  for (std::size_t first = 0; first < items.size(); first += kPollEvery) {
    std::sort(at(first), at(first + kPollEvery), before);
    workers.poll();
  }
  for (std::size_t run = kPollEvery; run < items.size(); run *= 2) {
    for (std::size_t first = 0; first + run < items.size(); first += 2 * run) {
      std::inplace_merge(at(first), at(first + run), at(first + 2 * run),
                         before);
      workers.poll();
    }
  }
}

// The normal scores of the increasing `x`, by their mid-ranks among `sorted`.
std::vector<double> normal_scores(Span<double> x, Span<double> sorted,
                                  const Workers& workers) {
  const auto places = static_cast<double>(2 * sorted.size() + 2);
  std::vector<double> scores(x.size());
  std::size_t through = 0;
  std::size_t last_place = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (i % kPollEvery == kPollEvery - 1) workers.poll();
    std::size_t place = last_place;
    if (i == 0 || x[i] != x[i - 1]) {
      std::size_t below = through;
      while (below < sorted.size() && sorted[below] < x[i]) ++below;
      through = below;
      while (through < sorted.size() && sorted[through] == x[i]) ++through;
      place = below + through + 1;
    }
    scores[i] = place == last_place
                    ? scores[i - 1]
                    : normal_quantile(static_cast<double>(place) / places);
    last_place = place;
  }
  return scores;
}

}  // namespace

Steps independent_response(const Responder& own,
                           const std::vector<Rivals>& rivals,
                           const Workers& workers) {
  return response_steps(own, [&](PaymentMinorant& minorant) {
    independent_chances(rivals, workers, minorant);
  });
}

SortedEncounters::SortedEncounters(std::vector<Encounter> rivalries,
                                   const Workers& workers) {
  // The second keys make tied bids' order, and so all rounding, the same.
  sort_polled(
      rivalries,
      [](const Encounter& a, const Encounter& b) {
        return a.score < b.score || (a.score == b.score && a.rival < b.rival);
      },
      workers);
  std::vector<double> score;
  std::vector<std::pair<double, int>> by_rival;
  for (const Encounter& game : rivalries) {
    score.push_back(game.score);
    by_rival.emplace_back(game.rival, static_cast<int>(score.size()));
  }
  rivalries = {};
  sort_polled(by_rival, std::less<>(), workers);
  for (const auto& [rival, bid] : by_rival) {
    rival_.push_back(rival);
    bid_.push_back(bid);
  }
  normal_ = normal_scores(score, score, workers);
  centre_ = normal_scores(rival_, score, workers);
}

double SortedEncounters::plugin_bandwidth() const {
  const std::vector<double> rival = normal_scores(rival_, rival_, {});
  double product = 0;
  double own_square = 0;
  double rival_square = 0;
  for (std::size_t i = 0; i < rival.size(); ++i) {
    const double own = normal_[static_cast<std::size_t>(bid_[i]) - 1];
    product += own * rival[i];
    own_square += own * own;
    rival_square += rival[i] * rival[i];
  }
  // A sample can't rule out a correlation of two standard errors.
  const auto n = static_cast<double>(rival.size());
  const double rho = std::clamp(
      std::abs(product) / std::sqrt(own_square * rival_square + 1e-300),
      std::min(2 / std::sqrt(n), 0.9), 0.99);
  const double pull = rho / std::sqrt(1 - rho * rho);
  return 2.5 * std::pow(n, -0.2) / std::sqrt(pull * (1 + pull));
}

Steps SortedEncounters::response(const Responder& own, double bandwidth,
                                 double power, const Workers& workers) const {
  return response_steps(own, [&](PaymentMinorant& minorant) {
    affiliated_chances({rival_, bid_, centre_}, normal_, bandwidth, power,
                       workers, minorant);
  });
}

}  // namespace iqauction
