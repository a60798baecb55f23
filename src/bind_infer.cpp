#include <cstdint>

#include "bind.h"
#include "core/base/random.h"
#include "core/curve/influence.h"
#include "core/infer/resample.h"

namespace iq = iqauction;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_uniforms(int count, double seed) {
  iq::Random random(static_cast<std::uint64_t>(seed));
  Rcpp::NumericVector out(count);
  for (double& item : out) item = random.uniform();
  return out;
}

// The influence of a bid in each bin on the estimate in each column of
// `weights`, and the variance of that influence.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_influence(const Rcpp::List& pilot,
                         const Rcpp::NumericMatrix& weights) {
  const iq::Levels at{iq::field(pilot, "rank"), iq::field(pilot, "share"),
                      iq::field(pilot, "spacing"), iq::field(pilot, "lever")};
  if (weights.nrow() + 1 != static_cast<int>(at.rank.size())) {
    Rcpp::stop("Expected a weight for each interval.");
  }
  Rcpp::NumericMatrix bins = Rcpp::no_init(weights.nrow() + 2, weights.ncol());
  Rcpp::NumericVector variance(weights.ncol());
  for (int j = 0; j < weights.ncol(); ++j) {
    variance[j] =
        iq::influence(at, iq::column(weights, j), iq::column_start(bins, j));
  }
  return Rcpp::List::create(Rcpp::Named("bins") = bins,
                            Rcpp::Named("variance") = variance);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bin_pairs(SEXP bin, SEXP unit, int bins) {
  if (Rf_xlength(bin) != Rf_xlength(unit)) Rcpp::stop("Expected equal sizes.");
  const std::vector<double> pairs = iq::bin_pairs(
      iq::labels(bin), iq::labels(unit), static_cast<size_t>(bins));
  return Rcpp::NumericMatrix(bins, bins, pairs.begin());
}

// The type 6 quantile of each column of `x`, which has no NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_column_quantiles(const Rcpp::NumericMatrix& x,
                                         double level) {
  if (x.nrow() == 0) Rcpp::stop("Expected at least one row.");
  return iq::map_polled(static_cast<size_t>(x.ncol()), [&](size_t j) {
    return iq::sample_quantile(iq::column(x, static_cast<int>(j)), level);
  });
}
