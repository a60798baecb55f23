#include <algorithm>
#include <vector>

#include "bind.h"
#include "core/equilibrium/game_policy.h"

namespace iq = iqauction;

namespace {

// From new_population() in R.
iq::Population as_population(const Rcpp::List& list) {
  const iq::Population out{
      iq::field(list, "levels"),   iq::field(list, "values"),
      iq::field(list, "weight"),   iq::field(list, "shift"),
      iq::field(list, "prob"),     iq::field(list, "lift"),
      iq::flag(list, "multiplied")};
  if (out.shift.size() != out.prob.size() || out.weight.empty() ||
      (!out.lift.empty() && out.lift.size() != out.weight.size())) {
    Rcpp::stop("The population's sizes do not agree.");
  }
  return out;
}

// From new_lineup() in R.
iq::Lineup as_lineup(const Rcpp::List& list) {
  const iq::Lineup out{
      iq::field(list, "count"), iq::field(list, "score_multiplier"),
      iq::field(list, "draws"), iq::field(list, "reserves"),
      iq::scalar(list, "crra"), iq::scalar(list, "outside"),
      iq::flag(list, "open")};
  if (out.count.empty() || out.score_multiplier.size() != out.count.size() ||
      out.reserves.empty()) {
    Rcpp::stop("The lineup's sizes do not agree.");
  }
  return out;
}

bool is_known(const iq::Population& population) {
  const auto finite = [](iq::Span<double> x) {
    return std::all_of(x.begin(), x.end(),
                       [](double item) { return std::isfinite(item); });
  };
  return finite(population.levels) && finite(population.values);
}

}  // namespace

// The `answers` have a column for each of `populations`, with those for each of
// `lineups` in turn: its outcomes, or its bids if `at` has any values. `failed`
// counts the lineups that each has no equilibrium for. If the populations are
// `nudged`, each is very close to the first.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_games(const Rcpp::List& populations, const Rcpp::List& lineups,
                     SEXP at, int threads, bool nudged = false) {
  const std::vector<iq::Population> all =
      iq::each_item(populations, as_population);
  const std::vector<iq::Lineup> rules = iq::each_item(lineups, as_lineup);
  const iq::Span<double> values = iq::numbers(at);
  std::vector<size_t> start{0};
  for (const iq::Lineup& lineup : rules) {
    const size_t entities = lineup.count.size();
    for (const iq::Population& own : all) {
      if (own.values.size() * entities !=
          own.levels.size() * own.weight.size() * lineup.draws.size()) {
        Rcpp::stop("Expected values for each level, group and node.");
      }
    }
    start.push_back(start.back() + (values.empty() ? iq::outcome_size(lineup) *
                                                         lineup.reserves.size()
                                                   : entities * values.size()));
  }
  Rcpp::NumericMatrix answers(static_cast<int>(start.back()),
                              static_cast<int>(all.size()));
  std::fill(answers.begin(), answers.end(), iq::kMissing);
  double* const first = answers.begin();
  std::vector<char> solved(all.size() * rules.size(), 1);
  const iq::Workers workers = iq::interruptible(threads);
  std::vector<iq::NodeEquilibria> near(rules.size());
  if (nudged && values.empty() && !all.empty() && is_known(all[0])) {
    iq::parallel_for(rules.size(), workers, [&](size_t l, size_t) {
      near[l] = iq::unreserved_equilibria(all[0], rules[l]);
    });
  }
  iq::parallel_for(solved.size(), workers, [&](size_t task, size_t worker) {
    const size_t p = task / rules.size();
    const size_t l = task % rules.size();
    if (!is_known(all[p])) return;
    double* const out = first + p * start.back() + start[l];
    solved[task] = static_cast<char>(
        values.empty()
            ? iq::game_outcomes(all[p], rules[l], near[l],
                                worker == 0 ? workers : iq::Workers{}, out)
            : iq::game_bids(all[p], rules[l], values, out));
  });
  for (double& item : answers) item = iq::or_na(item);
  Rcpp::IntegerVector failed(populations.size());
  for (size_t task = 0; task < solved.size(); ++task) {
    failed[static_cast<R_xlen_t>(task / rules.size())] += 1 - solved[task];
  }
  return Rcpp::List::create(Rcpp::Named("answers") = answers,
                            Rcpp::Named("failed") = failed);
}
