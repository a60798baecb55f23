#include "bind.h"
#include "core/base/indicators.h"

namespace iq = iqauction;

namespace {

iq::Indicators as_indicators(SEXP ones, int columns) {
  return {iq::labels(ones), static_cast<size_t>(Rf_nrows(ones)),
          static_cast<size_t>(columns)};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_indicator_sums(SEXP ones, int columns, SEXP weight) {
  if (Rf_nrows(ones) != Rf_nrows(weight))
    Rcpp::stop("Expected a weight a row.");
  return iq::indicator_sums(as_indicators(ones, columns), iq::numbers(weight));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_indicator_gram(SEXP ones, int columns) {
  const iq::Gram gram = iq::indicator_gram(as_indicators(ones, columns));
  return Rcpp::List::create(Rcpp::Named("start") = gram.start,
                            Rcpp::Named("row") = gram.row,
                            Rcpp::Named("count") = gram.count);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_solve_gram(const Rcpp::List& gram, SEXP right,
                                   double slack) {
  const iq::Gram matrix = iq::as_gram(gram);
  if (matrix.start.size() != iq::size_of(right) + 1) {
    Rcpp::stop("Expected a number a column.");
  }
  return iq::solve_gram(matrix, iq::numbers(right), slack,
                        iq::interruptible(1).poll);
}

// [[Rcpp::export(rng = false)]]
int cpp_count_linked_sets(SEXP first, SEXP second) {
  if (Rf_nrows(first) != Rf_nrows(second)) Rcpp::stop("Expected equal sizes.");
  return static_cast<int>(
      iq::count_linked_sets(iq::labels(first), iq::labels(second)));
}
