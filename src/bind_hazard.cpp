#include "bind.h"
#include "core/estimate/hazard/hazard.h"
#include "core/estimate/hazard/hazard_solver.h"

namespace iq = iqauction;
using Rcpp::Named;

namespace {

iq::Span<double> some_bids(SEXP sorted) {
  const iq::Span<double> bids = iq::numbers(sorted);
  if (bids.size() == 0) Rcpp::stop("Expected at least one bid.");
  return bids;
}

Rcpp::NumericVector bid_types(iq::Span<double> bids, const double* type) {
  Rcpp::NumericVector out = iq::unfilled(bids.size());
  iq::types_of_bids(bids, type, out.begin());
  return out;
}

}  // namespace

// The `type` at the levels 0, 1/n, ..., 1, and the `value` of each bid.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_closed_form_types(SEXP sorted, double rate, double cara) {
  const iq::Span<double> bids = some_bids(sorted);
  Rcpp::NumericVector type = iq::unfilled(bids.size() + 1);
  iq::closed_form_types(bids, rate, cara, type.begin(), iq::interruptible(1));
  return Rcpp::List::create(Named("type") = type,
                            Named("value") = bid_types(bids, type.begin() + 1));
}

// The fields of a TypePath and the `value` of each bid; or else the `failure`
// and its `level`. `lower` is NA if it is to be estimated.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_solve_game(const Rcpp::Function& strategy, SEXP sorted,
                          double lower, double tolerance) {
  const iq::Span<double> bids = some_bids(sorted);
  const iq::Strategy call = [&strategy](const iq::Numbers& type,
                                        const iq::Numbers& ratio) {
    Rcpp::checkUserInterrupt();
    const Rcpp::NumericVector result = strategy(type, ratio);
    if (iq::size_of(result) != type.size())
      Rcpp::stop("Expected a bid a type.");
    return iq::Numbers(result.begin(), result.end());
  };
  try {
    const iq::TypePath path = iq::solve_game(
        call, bids,
        std::isnan(lower) ? std::nullopt : std::optional<double>(lower),
        tolerance, iq::interruptible(1));
    return Rcpp::List::create(
        Named("rank") = path.rank, Named("type") = path.type,
        Named("rate") = path.rate, Named("error") = path.error,
        Named("worst_at") = path.worst_at,
        Named("value") = bid_types(bids, path.at_bids.data()));
  } catch (const iq::Unsolved& unsolved) {
    return Rcpp::List::create(
        Named("failure") = static_cast<int>(unsolved.cause),
        Named("level") = unsolved.level);
  }
}

// -rev(x), in one pass.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_mirror(SEXP x) {
  Rcpp::NumericVector out = iq::unfilled(iq::size_of(x));
  double* end = out.end();
  for (const double item : iq::numbers(x)) *--end = -item;
  return out;
}

// 0:n / n, in one pass.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_even_levels(int n) {
  if (n < 1) Rcpp::stop("Expected at least one step.");
  Rcpp::NumericVector out = iq::unfilled(static_cast<size_t>(n) + 1);
  double step = 0;
  for (double& level : out) level = step++ / n;
  return out;
}
