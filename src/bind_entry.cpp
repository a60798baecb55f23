// Entry into auctions. A market is as in fit-entry-market.R, and other matrices
// have a row for each auction and a column for each group.

#include <memory>

#include "bind.h"
#include "core/equilibrium/entry.h"

namespace iq = iqauction;
namespace entry = iqauction::entry;

namespace {

// The market, once it is known to have room for the `potential` bidders.
std::unique_ptr<entry::Market> as_market(const Rcpp::List& market,
                                         const Rcpp::NumericMatrix& potential) {
  const iq::Span<double> table = iq::field(market, "table");
  const iq::Span<double> given = iq::field(market, "most");
  const bool selected = iq::flag(market, "selected");
  const auto groups = static_cast<std::size_t>(potential.ncol());
  bool sound = groups == given.size() && groups > 0 &&
               groups <= (selected ? 1 : entry::kGroups);
  entry::Counts most{};
  for (std::size_t g = 0; sound && g < groups; ++g) {
    const iq::Span<double> own = iq::column(potential, static_cast<int>(g));
    sound = given[g] >= 0 && std::all_of(own.begin(), own.end(), [&](double n) {
              return n >= 0 && n <= given[g];
            });
    most[g] = sound ? static_cast<std::size_t>(given[g]) : 0;
  }
  const std::size_t each =
      selected ? 5 * entry::kPoints : (1 + 3 * groups) * (most[1] + 1);
  if (!sound || table.size() != each * (most[0] + 1)) {
    Rcpp::stop("Expected a market with room for its potential bidders.");
  }
  if (selected) return std::make_unique<entry::SelectionMarket>(table, most[0]);
  return std::make_unique<entry::CountMarket>(table, most);
}

// A matrix that worker threads may read, shaped like the potential bidders.
class ByGroup {
 public:
  ByGroup(SEXP x, const Rcpp::NumericMatrix& like)
      : x_(iq::numbers(x)), rows_(static_cast<std::size_t>(like.nrow())) {
    if (x_.size() != iq::size_of(like)) {
      Rcpp::stop("Expected a number for each auction and group.");
    }
  }
  entry::Pair row(std::size_t i) const {
    return {x_[i], x_.size() > rows_ ? x_[i + rows_] : 0};
  }
  entry::Counts counts(std::size_t i) const {
    const entry::Pair own = row(i);
    return {static_cast<std::size_t>(own[0]), static_cast<std::size_t>(own[1])};
  }

 private:
  iq::Span<double> x_;
  std::size_t rows_;
};

// Calls `task` for each of so many `rows`, in runs.
template <typename Task>
void for_auctions(std::size_t rows, int threads, Task task) {
  constexpr std::size_t kRun = 200;
  iq::parallel_for((rows + kRun - 1) / kRun, iq::interruptible(threads),
                   [&](std::size_t run, std::size_t) {
                     const std::size_t end = std::min(rows, (run + 1) * kRun);
                     for (std::size_t i = run * kRun; i < end; ++i) task(i);
                   });
}

entry::Steps as_entry_steps(const Rcpp::List& steps) {
  const entry::Steps own{iq::field(steps, "rise"), iq::field(steps, "meets"),
                         iq::field(steps, "worth"), iq::scalar(steps, "slack")};
  for (const iq::Span<double> part : {own.rise, own.meets, own.worth}) {
    if (part.size() + 1 != entry::kPoints) {
      Rcpp::stop("Expected a number for each interval of scores.");
    }
  }
  return own;
}

}  // namespace

// Columns for the thresholds, for their derivatives in each group's `m`, and
// for whether they converged.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_entry_thresholds(const Rcpp::List& market,
                                         const Rcpp::NumericMatrix& potential,
                                         SEXP m, double dispersion, SEXP fee,
                                         SEXP start, int threads) {
  const std::unique_ptr<entry::Market> own = as_market(market, potential);
  const ByGroup firms(potential, potential);
  const ByGroup costs(m, potential);
  const ByGroup fees(fee, potential);
  const ByGroup first(start, potential);
  const auto rows = static_cast<std::size_t>(potential.nrow());
  const int columns = potential.ncol();
  const auto groups = static_cast<std::size_t>(columns);
  Rcpp::NumericMatrix result(potential.nrow(), columns * (1 + columns) + 1);
  double* const out = result.begin();
  for_auctions(rows, threads, [&](std::size_t i) {
    const entry::Equilibrium found = entry::solve_entry(
        *own, {firms.counts(i), costs.row(i), dispersion, fees.row(i)},
        first.row(i));
    for (std::size_t g = 0; g < groups; ++g) {
      out[i + rows * g] = found.threshold[g];
      for (std::size_t h = 0; h < groups; ++h) {
        out[i + rows * (g + groups * (1 + h))] = found.on_m[h][g];
      }
    }
    out[i + rows * groups * (1 + groups)] = found.converged ? 1 : 0;
  });
  return result;
}

// Columns for the outcomes at the thresholds `z`, and for each group's profit.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_entry_outcomes(const Rcpp::List& market,
                                       const Rcpp::NumericMatrix& potential,
                                       SEXP z, int threads) {
  const std::unique_ptr<entry::Market> own = as_market(market, potential);
  const ByGroup firms(potential, potential);
  const ByGroup thresholds(z, potential);
  const auto rows = static_cast<std::size_t>(potential.nrow());
  const auto groups = static_cast<std::size_t>(potential.ncol());
  const std::size_t outcomes = 1 + 3 * groups;
  Rcpp::NumericMatrix result(potential.nrow(), 1 + 4 * potential.ncol());
  double* const out = result.begin();
  for_auctions(rows, threads, [&](std::size_t i) {
    const entry::Counts counts = firms.counts(i);
    const entry::Pair at = thresholds.row(i);
    for (std::size_t j = 0; j < outcomes; ++j) {
      out[i + rows * j] = own->outcome(counts, at, j);
    }
    for (std::size_t g = 0; g < groups; ++g) {
      out[i + rows * (outcomes + g)] =
          counts[g] > 0 ? own->profit(counts, at, g).value : 0;
    }
  });
  return result;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_selection_table(const Rcpp::List& rivals,
                                        const Rcpp::List& lone,
                                        double selection, int most) {
  return entry::selection_table(as_entry_steps(rivals), as_entry_steps(lone),
                                selection,
                                static_cast<std::size_t>(std::max(most, 0)));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_entered_above(double z, double selection) {
  return entry::entered_above(z, selection);
}
