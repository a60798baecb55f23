#include <algorithm>
#include <memory>

#include "bind.h"
#include "core/rows.h"
#include "core/sort.h"

namespace iq = iqauction;

namespace {

void check_same_size(SEXP x, SEXP label) {
  if (Rf_nrows(x) != Rf_nrows(label)) Rcpp::stop("Expected a label a row.");
}

// Up to `most` evenly spaced order statistics of the kept bids, ends included.
Rcpp::List sketch(iq::Span<double> sorted, iq::Kept kept, std::size_t most) {
  const std::size_t span = kept.last - kept.first - 1;
  const std::size_t gaps = std::max<std::size_t>(1, std::min(span, most - 1));
  std::vector<double> position;
  std::vector<double> bid;
  for (std::size_t i = 0; i <= gaps; ++i) {
    const std::size_t index = kept.first + (i * span + gaps / 2) / gaps;
    position.push_back(static_cast<double>(index + 1));
    bid.push_back(sorted[index]);
  }
  return Rcpp::List::create(Rcpp::Named("position") = position,
                            Rcpp::Named("bid") = bid);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_integrated_quantile(SEXP bids, const Rcpp::List& auction,
                                   const Rcpp::NumericVector& trim,
                                   int threads) {
  constexpr std::size_t kSketch = 1025;
  const iq::Span<double> x = iq::numbers(bids);
  if (x.size() == 0) Rcpp::stop("Expected at least one bid.");
  const iq::Workers workers = iq::interruptible(threads);
  // Not a vector, which would spend a pass on zeroing.
  const std::unique_ptr<double[]> buffer(new double[x.size()]);
  iq::sort_into(x, buffer.get(), workers);
  const iq::Span<double> sorted(buffer.get(), x.size());
  const iq::Trim shares{trim[0], trim[1]};
  const iq::Steps steps =
      iq::integrated_quantile(sorted, iq::as_auction(auction), shares, workers);
  return Rcpp::List::create(
      Rcpp::Named("edge") = steps.edge, Rcpp::Named("value") = steps.value,
      Rcpp::Named("bid_low") = steps.bid_low,
      Rcpp::Named("bid_high") = steps.bid_high,
      Rcpp::Named("sketch") =
          sketch(sorted, iq::kept_bids(sorted, shares), kSketch));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sort(SEXP x, int threads) {
  Rcpp::NumericVector out = Rcpp::no_init(Rf_xlength(x));
  iq::sort_into(iq::numbers(x), out.begin(), iq::interruptible(threads));
  return out;
}

// The lowest and the highest number, and the count of missing ones.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_extent(SEXP x) {
  const iq::Extent extent = iq::extent(iq::numbers(x));
  return {extent.low, extent.high, static_cast<double>(extent.missing)};
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_ranges(SEXP x, SEXP label, int groups) {
  check_same_size(x, label);
  Rcpp::NumericMatrix out(groups, 2);
  int g = 0;
  for (const iq::Extent& extent : iq::group_extents(
           iq::numbers(x), iq::labels(label), static_cast<size_t>(groups))) {
    out(g, 0) = extent.low;
    out(g++, 1) = extent.high;
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
int cpp_first_varying(SEXP x, SEXP label, int groups) {
  check_same_size(x, label);
  return static_cast<int>(iq::first_varying(iq::numbers(x), iq::labels(label),
                                            static_cast<size_t>(groups)));
}

// The columns of `x` less their means within groups, and those means.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_centre_within(const Rcpp::NumericMatrix& x, SEXP label,
                             int groups) {
  check_same_size(x, label);
  Rcpp::NumericMatrix centred = Rcpp::no_init(x.nrow(), x.ncol());
  Rcpp::NumericMatrix mean(groups, x.ncol());
  for (int j = 0; j < x.ncol(); ++j) {
    iq::centre_within(iq::column(x, j), iq::labels(label),
                      static_cast<size_t>(groups), iq::column_start(centred, j),
                      iq::column_start(mean, j));
    Rcpp::checkUserInterrupt();
  }
  return Rcpp::List::create(Rcpp::Named("centred") = centred,
                            Rcpp::Named("mean") = mean);
}

// x %*% coef, summed in the same order in every row. A BLAS may round equal
// rows differently, which would break ties between equal bids.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_row_effects(const Rcpp::NumericMatrix& x,
                                    const Rcpp::NumericVector& coef) {
  if (coef.size() != x.ncol()) Rcpp::stop("Expected a coefficient a column.");
  Rcpp::NumericVector out(x.nrow());
  for (int j = 0; j < x.ncol(); ++j) {
    const double slope = coef[j];
    double* sum = out.begin();
    for (const double item : iq::column(x, j)) *sum++ += slope * item;
  }
  return out;
}
