#include "core/equilibrium/game_policy.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/base/column.h"
#include "core/base/special.h"
#include "core/equilibrium/distribution.h"
#include "core/equilibrium/game.h"
#include "core/equilibrium/open_game.h"

namespace iqauction {
namespace {

// The entities that have bidders at one node of a population.
class Entities {
 public:
  Entities(const Population& population, std::size_t node, const Lineup& lineup,
           const Equilibrium* near = nullptr)
      : lineup_(lineup), near_(near) {
    const std::size_t size = population.levels.size();
    const std::size_t groups = lineup.draws.size() / lineup.count.size();
    for (std::size_t t = 0; t < lineup.count.size(); ++t) {
      if (lineup.count[t] == 0) continue;
      std::vector<BidderGroup> parts;
      for (std::size_t k = 0; k < groups; ++k) {
        const std::size_t first = (node * groups + k) * size;
        if (lineup.draws[t * groups + k] == 0) continue;
        parts.emplace_back(
            lineup.draws[t * groups + k], copy_of(population.levels),
            copy_of(population.values.part(first, first + size)));
      }
      entity_.push_back(t);
      const bool single = parts.size() == 1 && parts[0].count == 1;
      valued_.push_back(single ? parts[0] : best_of(parts));
      valued_.back().count = lineup.count[t];
      game_.groups.push_back(valued_.back().scaled(lineup.count[t], 0,
                                                   lineup.score_multiplier[t]));
    }
    game_.crra = lineup.crra;
    idle_ = entity_.empty() ? -kInfinity : second_lowest(game_.groups);
  }

  bool failed() const { return failed_; }

  std::vector<double> outcome(double reserve) {
    if (reserve > idle_) return solved_outcome(reserve);
    if (unreserved_.empty()) unreserved_ = solved_outcome(-kInfinity);
    return unreserved_;
  }

  // The same from cubics through the outcomes at a few dozen reserves, for the
  // many that a factor makes of one.
  std::vector<double> nearby_outcome(double reserve) {
    if (reserve <= idle_ || std::isinf(idle_)) return outcome(reserve);
    if (grid_.empty()) lay_grid();
    if (grid_.size() < 4 || reserve >= grid_.back()) return outcome(reserve);
    const std::size_t bin = interval_of(grid_, reserve);
    const std::size_t first =
        std::clamp<std::size_t>(bin, 1, grid_.size() - 3) - 1;
    const double t = static_cast<double>(bin - first) +
                     (reserve - grid_[bin]) / (grid_[bin + 1] - grid_[bin]);
    const std::array<double, 4> weight{
        (1 - t) * (2 - t) * (3 - t) / 6, t * (2 - t) * (3 - t) / 2,
        t * (t - 1) * (3 - t) / 2, t * (t - 1) * (t - 2) / 6};
    std::vector<double> sum(outcome_size(lineup_));
    for (std::size_t i = 0; i < weight.size(); ++i) {
      std::vector<double>& known = known_[first + i];
      if (known.empty()) known = outcome(grid_[first + i]);
      for (std::size_t j = 0; j < sum.size(); ++j) {
        sum[j] += weight[i] * known[j];
      }
    }
    return sum;
  }

  void write_bids(double reserve, Span<double> at, double* out) {
    std::fill_n(out, at.size() * lineup_.count.size(), kMissing);
    const std::optional<Equilibrium> found =
        solve(reserve, TypesSolved::kAllTypes);
    for (std::size_t g = 0; found && g < entity_.size(); ++g) {
      const double score_multiplier = lineup_.score_multiplier[entity_[g]];
      for (std::size_t i = 0; i < at.size(); ++i) {
        if (score_multiplier * at[i] < reserve) continue;
        out[entity_[g] * at.size() + i] =
            found->score(g, valued_[g].level_of(at[i]),
                         score_multiplier * at[i]) /
            score_multiplier;
      }
    }
  }

  std::optional<Equilibrium> solve(double reserve, TypesSolved types) {
    if (entity_.empty() || std::max(reserve, idle_) == -kInfinity) return {};
    game_.reserve = std::min(reserve, highest());
    if (near_ != nullptr && reserve == -kInfinity) {
      return Equilibrium(game_, types, *near_);
    }
    std::optional<Equilibrium> found = Equilibrium::checked(game_, types);
    failed_ = failed_ || !found;
    return found;
  }

 private:
  double highest() const {
    double top = -kInfinity;
    for (const BidderGroup& group : game_.groups) {
      top = std::max(top, group.values.back());
    }
    return top;
  }

  std::vector<double> solved_outcome(double reserve) {
    std::vector<double> out(outcome_size(lineup_));
    if (reserve >= highest()) return out;
    if (lineup_.open && std::max(reserve, idle_) > -kInfinity) {
      const std::vector<Takings> takings = open_takings(valued_, reserve);
      for (std::size_t g = 0; g < entity_.size(); ++g) {
        double* own = &out[2 + 3 * entity_[g]];
        own[0] = takings[g].wins;
        own[1] = takings[g].payment;
        own[2] = takings[g].surplus;
      }
      return out;
    }
    const std::optional<Equilibrium> found =
        solve(reserve, TypesSolved::kWinners);
    if (!found) return std::vector<double>(out.size(), kMissing);
    std::vector<double> level(entity_.size());
    std::vector<double> value(entity_.size());
    for (std::size_t j = 0; j < found->stretches(); ++j) {
      for (std::size_t g = 0; g < entity_.size(); ++g) {
        level[g] = found->level(j, g);
        value[g] = valued_[g].at(level[g]).value;
      }
      const double prob = found->prob(j);
      for (std::size_t g = 0; g < entity_.size(); ++g) {
        const double wins = prob * found->share(j, g);
        const double bid =
            found->score(j) / lineup_.score_multiplier[entity_[g]];
        double* own = &out[2 + 3 * entity_[g]];
        own[0] += wins;
        own[1] += wins * bid;
        own[2] += wins * (value[g] - bid);
        if (wins > 1e-9) out[1] += wins * passed_over(g, level, value);
      }
    }
    return out;
  }

  // The mean of what the best loser's value exceeds the `winner`'s by, given
  // that each entity's types are below `level`, where they have `value`.
  double passed_over(std::size_t winner, const std::vector<double>& level,
                     const std::vector<double>& value) const {
    const double gap =
        *std::max_element(value.begin(), value.end()) - value[winner];
    if (gap <= 1e-12 * std::abs(value[winner])) return 0;
    // The points crowd towards the top, where the chance changes fastest.
    static const Quadrature rule = gauss_rule(even_grid(0, 1, 2));
    double sum = 0;
    for (std::size_t i = 0; i < rule.at.size(); ++i) {
      const double t = rule.at[i];
      const double at = value[winner] + gap * (1 - t * t);
      double below = 0;
      for (std::size_t g = 0; g < level.size(); ++g) {
        if (value[g] <= at) continue;
        below += valued_[g].count * (valued_[g].level_of(at) - level[g]);
      }
      sum -= rule.weight[i] * 2 * t * std::expm1(below);
    }
    return gap * sum;
  }

  // Reserves that are even in the normal score of the chance of an award, and
  // some for those that keep out only weak entities.
  void lay_grid() {
    const BidderGroup best = best_of(game_.groups);
    std::vector<double> main = each_of(even_grid(-4, 4, 32), [&](double t) {
      return best.at(std::log(normal_cdf(t))).value;
    });
    grid_ = even_grid(idle_, main[0], 4);
    grid_.insert(grid_.end(), main.begin() + 1, main.end());
    grid_.push_back(best.values.back());
    make_distinct(grid_);
    known_.resize(grid_.size());
  }

  const Lineup& lineup_;
  const Equilibrium* near_;
  std::vector<std::size_t> entity_;
  std::vector<BidderGroup>
      valued_;  // Those of the game, before any preference.
  BiddingGame game_;
  double idle_;  // The highest reserve that changes nothing.
  bool failed_ = false;
  std::vector<double> unreserved_;
  std::vector<double> grid_;
  std::vector<std::vector<double>> known_;
};

// Adds `weight` times `outcome` to `sum`, with the factor `shift` on it.
void add_outcome(const std::vector<double>& outcome, double weight,
                 double shift, bool multiplied, double outside, double* sum) {
  const double scale = multiplied ? std::exp(shift) : 1;
  sum[1] += weight * scale * outcome[1];
  for (std::size_t j = 2; j < outcome.size(); j += 3) {
    const double payment =
        scale * outcome[j + 1] + (multiplied ? 0 : shift * outcome[j]);
    sum[0] += weight * (payment - outside * outcome[j]);
    sum[j] += weight * outcome[j];
    sum[j + 1] += weight * payment;
    sum[j + 2] += weight * scale * outcome[j + 2];
  }
}

}  // namespace

NodeEquilibria unreserved_equilibria(const Population& population,
                                     const Lineup& lineup) {
  NodeEquilibria found;
  for (std::size_t node = 0; node < population.weight.size() && !lineup.open;
       ++node) {
    found.push_back(Entities(population, node, lineup)
                        .solve(-kInfinity, TypesSolved::kWinners));
  }
  return found;
}

bool game_outcomes(const Population& population, const Lineup& lineup,
                   const NodeEquilibria& near, const Workers& workers,
                   double* out) {
  const std::size_t size = outcome_size(lineup);
  const bool multiplied = population.multiplied;
  const bool seen = !population.lift.empty();
  std::fill_n(out, size * lineup.reserves.size(), 0.0);
  bool solved = true;
  for (std::size_t node = 0; node < population.weight.size(); ++node) {
    const Equilibrium* start = nullptr;
    if (node < near.size()) {
      const std::optional<Equilibrium>& own = near[node];
      if (own) start = &*own;
    }
    Entities entities(population, node, lineup, start);
    for (std::size_t r = 0; r < lineup.reserves.size(); ++r) {
      if (r % 16 == 15) workers.poll();
      for (std::size_t k = 0; k < population.shift.size(); ++k) {
        const double shift = population.shift[k];
        const double move = seen ? population.lift[node] : -shift;
        const double reserve = shifted(lineup.reserves[r], move, multiplied);
        add_outcome(
            population.shift.size() > 1 ? entities.nearby_outcome(reserve)
                                        : entities.outcome(reserve),
            population.weight[node] * population.prob[k], shift, multiplied,
            shifted(lineup.outside, move + shift, multiplied), out + r * size);
      }
    }
    solved = solved && !entities.failed();
  }
  return solved;
}

bool game_bids(const Population& population, const Lineup& lineup,
               Span<double> at, double* out) {
  Entities entities(population, 0, lineup);
  entities.write_bids(lineup.reserves[0], at, out);
  return !entities.failed();
}

}  // namespace iqauction
