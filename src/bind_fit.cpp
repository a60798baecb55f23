#include <memory>

#include "bind.h"
#include "core/rows.h"
#include "core/sort.h"

namespace iq = iqauction;

namespace {

void check_same_size(SEXP x, SEXP label) {
  if (Rf_nrows(x) != Rf_nrows(label)) Rcpp::stop("Expected a label a row.");
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_integrated_quantile(SEXP bids, const Rcpp::List& auction,
                                   SEXP trim, int threads) {
  const iq::Span<double> x = iq::numbers(bids);
  if (x.size() == 0) Rcpp::stop("Expected at least one bid.");
  const iq::Workers workers = iq::interruptible(threads);
  // Not a vector, which would spend a pass on zeroing.
  const std::unique_ptr<double[]> buffer(new double[x.size()]);
  iq::sort_into(x, buffer.get(), workers);
  const iq::Span<double> sorted(buffer.get(), x.size());
  return iq::wrap_steps(iq::integrated_quantile(sorted, iq::as_auction(auction),
                                                iq::as_trim(trim), workers));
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
