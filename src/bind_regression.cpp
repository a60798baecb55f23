#include <algorithm>

#include "bind.h"
#include "core/base/rows.h"
#include "core/base/search.h"
#include "core/estimate/aqr/augmented_quantile.h"
#include "core/estimate/aqr/run_scores.h"
#include "core/estimate/aqr/scaling.h"

namespace iq = iqauction;

namespace {

// A little blur keeps the Hessian finite if the minimum is at a kink.
constexpr double kScoreBlur = 1e-2;

// R has no single precision, so such numbers are kept in a raw vector.
float* as_floats(SEXP raw) { return reinterpret_cast<float*>(RAW(raw)); }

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

// The fields of ScaledRegression, for independent columns `x`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_scale_regression(const Rcpp::NumericMatrix& x,
                                const Rcpp::NumericVector& y, int degree) {
  if (x.nrow() != y.size() || x.nrow() == 0) {
    Rcpp::stop("Expected a response for each row.");
  }
  const iq::ScaledRegression data = iq::scale_regression(
      iq::numbers(x), iq::numbers(y), static_cast<size_t>(degree) + 1,
      iq::interruptible(1).poll);
  const Rcpp::NumericMatrix design(x.nrow(), x.ncol() + 1, data.x.begin());
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("x") = design, Named("shift") = data.shift,
      Named("size") = data.size, Named("steady") = data.steady,
      Named("y") = data.y, Named("offset") = data.offset,
      Named("scale") = data.scale, Named("start") = data.start,
      Named("residual") = data.residual);
}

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

// The `hessians` of the loss at `levels`, a column each, and the `table` of
// scores by `run`, which has an entry for each row or none.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_table(const Rcpp::List& problem,
                           const Rcpp::NumericVector& levels,
                           const Rcpp::NumericVector& bandwidths,
                           const Rcpp::NumericMatrix& coef,
                           const Rcpp::IntegerVector& run, int threads) {
  if (levels.size() != coef.ncol() || bandwidths.size() != coef.ncol() ||
      coef.ncol() == 0 ||
      (run.size() != 0 && run.size() != Rf_xlength(problem["y"]))) {
    Rcpp::stop("The scores' sizes do not agree.");
  }
  const iq::AugmentedRegression regression =
      as_regression(problem, static_cast<size_t>(coef.nrow()));
  const iq::Kernel kernel(Rcpp::as<int>(problem["power"]));
  std::vector<iq::CheckLoss> losses;
  losses.reserve(iq::size_of(levels));
  for (R_xlen_t l = 0; l < levels.size(); ++l) {
    losses.emplace_back(kernel, levels[l], bandwidths[l], regression.terms(),
                        kScoreBlur);
  }
  size_t runs = 0;
  for (const int label : run) {
    if (label < 1) Rcpp::stop("Expected runs from 1.");
    runs = std::max(runs, static_cast<size_t>(label));
  }
  const size_t width = iq::score_width(losses.size(), regression.terms());
  const Rcpp::RawVector table =
      Rcpp::no_init(static_cast<R_xlen_t>(runs * width * sizeof(float)));
  Rcpp::NumericMatrix hessians(coef.nrow() * coef.nrow(), coef.ncol());
  iq::tabulate_scores(regression, losses, iq::numbers(coef), iq::labels(run),
                      runs, hessians.begin(), as_floats(table),
                      iq::interruptible(threads));
  return Rcpp::List::create(Rcpp::Named("hessians") = hessians,
                            Rcpp::Named("table") = table);
}

// The gradient with `weight` on each run of `table`, whose design rows are the
// columns of `x`. It has a column for each term of each level, then zeros.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sum_scores(const Rcpp::RawVector& table,
                                   const Rcpp::NumericMatrix& x,
                                   const Rcpp::NumericVector& weight,
                                   int threads) {
  const size_t runs = iq::size_of(weight);
  const size_t size = iq::size_of(table) / sizeof(float);
  if (runs == 0 || x.ncol() != weight.size() ||
      size != runs * iq::score_width(size / runs, 1)) {
    Rcpp::stop("Expected scores and a weight for each run.");
  }
  const std::vector<double> sums =
      iq::sum_scores({as_floats(table), size}, iq::numbers(x),
                     iq::numbers(weight), iq::interruptible(threads));
  Rcpp::NumericMatrix out(x.nrow(), static_cast<int>(size / runs));
  auto sum = sums.begin();
  for (int c = 0; c < out.nrow(); ++c) {
    for (int k = 0; k < out.ncol(); ++k) out(c, k) = *sum++;
  }
  return out;
}

// The product of each matrix in the array `maps` with a column of `gradient`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_map_levels(const Rcpp::NumericVector& maps,
                                   const Rcpp::NumericVector& gradient) {
  const Rcpp::IntegerVector dim = maps.attr("dim");
  if (dim.size() != 3 || gradient.size() < R_xlen_t{dim[1]} * dim[2]) {
    Rcpp::stop("Expected a gradient for each map.");
  }
  const auto rows = static_cast<size_t>(dim[0]);
  const auto size = static_cast<size_t>(dim[1]);
  Rcpp::NumericMatrix out(dim[0], dim[2]);
  for (size_t l = 0; l < static_cast<size_t>(dim[2]); ++l) {
    iq::add_row_effects(
        iq::numbers(maps).part(l * rows * size, (l + 1) * rows * size), rows,
        iq::numbers(gradient).part(l * size, (l + 1) * size),
        out.begin() + l * rows);
  }
  return out;
}

// Each row's derivatives of the loss in the terms.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_augmented_scores(const Rcpp::List& problem,
                                         double level,
                                         const std::vector<double>& coef) {
  const iq::AugmentedRegression regression =
      as_regression(problem, coef.size());
  Rcpp::NumericMatrix scores(Rf_length(problem["y"]),
                             static_cast<int>(regression.terms()));
  regression.evaluate(regression.loss_at(level, kScoreBlur), coef,
                      scores.begin());
  return scores;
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
      iq::cell_products(iq::numbers(scores), iq::numbers(x), iq::labels(unit),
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
