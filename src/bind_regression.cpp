#include <algorithm>

#include "bind.h"
#include "core/base/rows.h"
#include "core/base/search.h"
#include "core/estimate/aqr/augmented_quantile.h"

namespace iq = iqauction;

namespace {

// `problem` must outlive the result.
iq::AugmentedRegression as_regression(const Rcpp::List& problem,
                                      std::size_t coefficients) {
  const iq::Span<double> x = iq::field(problem, "x");
  const iq::Span<double> y = iq::field(problem, "y");
  const iq::Span<double> weights = iq::field(problem, "weights");
  const iq::Span<int> steady = iq::labels(problem["steady"]);
  const auto terms = static_cast<size_t>(Rcpp::as<int>(problem["degree"])) + 1;
  if (x.size() != y.size() * steady.size() || terms > iq::kMaxTerms ||
      coefficients != terms * steady.size() ||
      (weights.size() != 0 && weights.size() != y.size())) {
    Rcpp::stop("The regression's sizes do not agree.");
  }
  return {x,
          y,
          weights,
          {iq::Kernel(Rcpp::as<int>(problem["power"])),
           iq::scalar(problem, "bandwidth"), terms, steady}};
}

}  // namespace

// The coefficients at each of `levels`, a column each, and which converged.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_augmented_path(const Rcpp::List& problem, SEXP levels,
                              const std::vector<double>& start, int threads) {
  const iq::AugmentedRegression::Path path =
      as_regression(problem, start.size())
          .solve_path(iq::numbers(levels), start, iq::interruptible(threads));
  Rcpp::NumericMatrix coef(static_cast<int>(start.size()), Rf_length(levels));
  int j = 0;
  for (const std::vector<double>& column : path.coef) {
    std::copy(column.begin(), column.end(), iq::column_start(coef, j++));
  }
  return Rcpp::List::create(Rcpp::Named("coef") = coef,
                            Rcpp::Named("converged") = path.converged);
}

// Each row's derivatives of the loss in the terms, and the loss's Hessian.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_augmented_scores(const Rcpp::List& problem, double level,
                                const std::vector<double>& coef) {
  // A little blur keeps the Hessian finite if the minimum is at a kink.
  constexpr double kBlur = 1e-2;
  const iq::AugmentedRegression regression =
      as_regression(problem, coef.size());
  Rcpp::NumericMatrix scores(Rf_length(problem["y"]),
                             Rcpp::as<int>(problem["degree"]) + 1);
  const iq::AugmentedRegression::Derivatives at = regression.evaluate(
      regression.loss_at(level, kBlur), coef, scores.begin());
  return Rcpp::List::create(Rcpp::Named("scores") = scores,
                            Rcpp::Named("hessian") = at.hessian);
}

// For each matrix in `maps`, its product with each unit's sum of the Kronecker
// products of the rows of `scores` and `x`. Units, from 1, get a row each.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_unit_effects(const Rcpp::NumericMatrix& x,
                            const Rcpp::NumericMatrix& scores,
                            const Rcpp::IntegerVector& unit,
                            const Rcpp::List& maps) {
  if (scores.nrow() != x.nrow() || unit.size() != x.nrow() || x.nrow() == 0) {
    Rcpp::stop("Expected scores and a unit for each row.");
  }
  const int units = *std::max_element(unit.begin(), unit.end());
  const std::vector<double> sums =
      iq::group_products(iq::numbers(scores), iq::numbers(x), iq::labels(unit),
                         static_cast<size_t>(units));
  Rcpp::List out(maps.size());
  for (R_xlen_t m = 0; m < maps.size(); ++m) {
    const Rcpp::NumericMatrix map = maps[m];
    if (map.ncol() != x.ncol() * scores.ncol()) {
      Rcpp::stop("Expected a column for each product.");
    }
    Rcpp::NumericMatrix effects = Rcpp::no_init(units, map.nrow());
    iq::map_sparse(iq::numbers(map), static_cast<size_t>(map.ncol()), sums,
                   effects.begin());
    out[m] = effects;
  }
  out.names() = maps.names();
  return out;
}

// Column i of `from` and of `to` are two curves over `levels`. After sorting
// each, returns the level at which the first is at[i], and the second there.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_match_paths(const Rcpp::NumericMatrix& from,
                           const Rcpp::NumericMatrix& to, SEXP levels,
                           const Rcpp::NumericVector& at) {
  const iq::Span<double> grid = iq::numbers(levels);
  if (from.nrow() != Rf_length(levels) || to.nrow() != from.nrow() ||
      from.ncol() != at.size() || to.ncol() != from.ncol()) {
    Rcpp::stop("The paths' sizes do not agree.");
  }
  std::vector<double> path;
  const auto sorted = [&path](iq::Span<double> column) {
    path.assign(column.begin(), column.end());
    if (!std::is_sorted(path.begin(), path.end())) {
      std::sort(path.begin(), path.end());
    }
    return iq::Span<double>(path);
  };
  Rcpp::NumericVector level(at.size());
  Rcpp::NumericVector value(at.size());
  for (int i = 0; i < from.ncol(); ++i) {
    level[i] = iq::interpolate(sorted(iq::column(from, i)), grid, at[i]);
    value[i] = iq::interpolate(grid, sorted(iq::column(to, i)), level[i]);
  }
  return Rcpp::List::create(Rcpp::Named("level") = level,
                            Rcpp::Named("value") = value);
}
