#include <vector>

#include "bind.h"
#include "core/infer/contrasts.h"
#include "core/infer/monotone.h"

namespace iq = iqauction;

// The widest gap between V_n and its minorant, and the share of bids below it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_minorant_gap(SEXP sorted, const Rcpp::List& null,
                                     int threads) {
  if (iq::size_of(sorted) == 0) Rcpp::stop("Expected some bids.");
  const iq::MinorantGap gap = iq::minorant_gap(
      iq::numbers(sorted), iq::as_rules(null["auction"]).observed(),
      iq::as_trim(null["trim"]), iq::interruptible(threads));
  return Rcpp::NumericVector::create(Rcpp::Named("gap") = gap.size,
                                     Rcpp::Named("share") = gap.share);
}

// Simulated gaps, with a row for each of `nulls` and a column for each seed.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_null_gaps(const Rcpp::List& nulls, SEXP seeds,
                                  int threads) {
  std::vector<iq::MonotoneNull> cells;
  for (R_xlen_t g = 0; g < nulls.size(); ++g) {
    const Rcpp::List null = nulls[g];
    const iq::Rules rules = iq::as_rules(null["auction"]);
    cells.push_back({{rules, iq::field(null, "rank"), iq::field(null, "value"),
                      iq::ends(iq::field(null, "bids"))},
                     static_cast<std::size_t>(iq::scalar(null, "n")),
                     rules.observed(),
                     iq::as_trim(null["trim"])});
    Rcpp::checkUserInterrupt();
  }
  Rcpp::NumericMatrix gaps(static_cast<int>(nulls.size()), Rf_length(seeds));
  iq::null_gaps(cells, iq::numbers(seeds), iq::interruptible(threads),
                gaps.begin());
  return gaps;
}

// The matrices have a column for each of `roots`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_contrast_maxima(const Rcpp::List& roots,
                                        const Rcpp::NumericMatrix& lever,
                                        const Rcpp::NumericMatrix& on_shift,
                                        const Rcpp::NumericMatrix& weight,
                                        const Rcpp::NumericMatrix& sd,
                                        int draws, int threads) {
  if (sd.size() == 0) Rcpp::stop("Expected some cells and levels.");
  std::vector<iq::CellErrors> cells;
  cells.reserve(iq::size_of(roots));
  for (int g = 0; g < sd.ncol(); ++g) {
    cells.push_back({iq::numbers(roots[g]), iq::column(lever, g),
                     iq::column(on_shift, g), iq::column(weight, g),
                     iq::column(sd, g)});
  }
  Rcpp::NumericVector maxima(draws);
  iq::contrast_maxima(cells, iq::size_of(maxima), iq::interruptible(threads),
                      maxima.begin());
  return maxima;
}

// `effects` has a column for each unit.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_flipped_maxima(const Rcpp::NumericMatrix& effects,
                                       int draws, int threads) {
  Rcpp::NumericVector maxima(draws);
  iq::flipped_maxima(
      iq::numbers(effects), static_cast<std::size_t>(effects.nrow()),
      iq::size_of(maxima), iq::interruptible(threads), maxima.begin());
  return maxima;
}
