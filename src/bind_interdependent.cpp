#include "bind.h"
#include "core/equilibrium/interdependent.h"

namespace iq = iqauction;

namespace {

iq::SlopeTable as_table(const Rcpp::List& table) {
  const iq::Span<double> log_gamma = iq::field(table, "log_gamma");
  if (log_gamma.size() < 2) Rcpp::stop("A table needs two points.");
  return {log_gamma, iq::scalar(table, "depth")};
}

}  // namespace

// The signal, bid and value of each `bidder`, 1 or 2, at its `ratio` and `x`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tying_points(const Rcpp::List& game, SEXP ratio, SEXP bidder,
                            SEXP x, bool is_bid, int steps, double spacing) {
  const Rcpp::List tables = game["tables"];
  const iq::Span<double> weights = iq::field(game, "pi");
  const iq::Span<double> ratios = iq::numbers(ratio);
  const iq::Span<int> bidders = iq::labels(bidder);
  const iq::Span<double> points = iq::numbers(x);
  if (tables.size() != 2 || weights.size() != 2 || steps < 3 ||
      ratios.size() != points.size() || bidders.size() != points.size()) {
    Rcpp::stop("The game's sizes do not agree.");
  }
  iq::Equilibria equilibria(
      {{as_table(tables[0]), as_table(tables[1])}, {weights[0], weights[1]}},
      static_cast<std::size_t>(steps), spacing);
  std::vector<double> bid(points.size()), value(points.size());
  const Rcpp::NumericVector signal =
      iq::map_polled(points.size(), [&](std::size_t i) {
        const iq::Equilibria::Point point = equilibria.find(
            ratios[i], bidders[i] == 1 ? 0 : 1, points[i], is_bid);
        bid[i] = point.bid;
        value[i] = point.value;
        return point.signal;
      });
  return Rcpp::List::create(Rcpp::Named("signal") = signal,
                            Rcpp::Named("bid") = bid,
                            Rcpp::Named("value") = value);
}
