#include "bind.h"
#include "core/equilibrium/interdependent.h"

namespace iq = iqauction;

namespace {

// `pi` has each bidder's weights on its rivals, one bidder after another.
iq::InterdependentGame as_interdependent(const Rcpp::List& game) {
  const Rcpp::List tables = game["tables"];
  const iq::Span<double> weights = iq::field(game, "pi");
  const std::size_t n = iq::size_of(tables);
  if (n < 2 || n > iq::kMostNamed || weights.size() != n * (n - 1)) {
    Rcpp::stop(
        "Expected a table for each bidder, and a weight for each rival.");
  }
  iq::InterdependentGame own{};
  std::size_t next = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Rcpp::List table = tables[static_cast<R_xlen_t>(i)];
    const iq::Span<double> log_gamma = iq::field(table, "log_gamma");
    if (log_gamma.size() < 2) Rcpp::stop("A table needs two points.");
    own.slopes.emplace_back(log_gamma, iq::scalar(table, "depth"));
    for (std::size_t j = 0; j < n; ++j) {
      if (j != i) own.weights[i][j] = weights[next++];
    }
  }
  return own;
}

}  // namespace

// The signal, bid and value of each `bidder`, from 1, at its `x` and its row of
// `log_z`, which is centred.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tying_points(const Rcpp::List& game, SEXP log_z, SEXP bidder,
                            SEXP x, bool is_bid, int steps, double spacing,
                            bool checked) {
  const iq::InterdependentGame own = as_interdependent(game);
  const std::size_t n = own.bidders();
  const iq::Span<double> logs = iq::numbers(log_z);
  const iq::Span<int> bidders = iq::labels(bidder);
  const iq::Span<double> points = iq::numbers(x);
  const std::size_t size = points.size();
  if (steps < 3 || logs.size() != n * size || bidders.size() != size) {
    Rcpp::stop("The game's sizes do not agree.");
  }
  iq::Equilibria equilibria(own, static_cast<std::size_t>(steps), spacing,
                            checked);
  std::vector<double> bid(size), value(size);
  const Rcpp::NumericVector signal = iq::map_polled(size, [&](std::size_t i) {
    // With more bidders, nearly every auction has an equilibrium of its own.
    if (n > 2 && i % 16 == 15) Rcpp::checkUserInterrupt();
    iq::PerBidder row{};
    for (std::size_t j = 0; j < n; ++j) row[j] = logs[i + size * j];
    const int who = std::clamp(bidders[i], 1, static_cast<int>(n)) - 1;
    const iq::Equilibria::Point point =
        equilibria.find(row, static_cast<std::size_t>(who), points[i], is_bid);
    bid[i] = point.bid;
    value[i] = point.value;
    return point.signal;
  });
  return Rcpp::List::create(Rcpp::Named("signal") = signal,
                            Rcpp::Named("bid") = bid,
                            Rcpp::Named("value") = value);
}
