#include "core/estimate/ml/factor_report.h"

#include <algorithm>
#include <cmath>

#include "core/estimate/ml/sandwich.h"
#include "core/estimate/ml/spline_prior.h"

namespace iqauction::ml {
namespace {

// relative_curvature(), from a sample if there are many auctions. It is set
// against that sample's own scores, with which it shares much of its noise.
Arrow curvature(FactorLikelihood& likelihood, const Vector& par,
                const ArrowInverse& inverse, const Vector& precision) {
  constexpr std::size_t kSample = 4000;
  if (likelihood.auctions() <= 4 * kSample / 3) {
    return relative_curvature(likelihood, par, inverse, precision);
  }
  FactorLikelihood part = likelihood.sample(kSample, true);
  Vector gradient;
  part.evaluate(par, gradient);
  const Arrow outer = part.outer_product(part.scores(part.auctions()));
  return relative_curvature(part, par, {outer, precision}, precision);
}

// The derivatives in the `terms` of the log spread's mean and standard
// deviation, of its scale, and of the logs of its weights, a row each.
Matrix spread_slopes(const FactorLikelihood& likelihood, const Vector& terms,
                     const SpreadMoments& own) {
  constexpr double kNudge = 1e-5;
  Matrix slopes = Matrix::Zero(3 + own.weight.size(), terms.size());
  for (Index j = kSpreadScale; j < likelihood.layout().shifts(); ++j) {
    const Spread moved =
        likelihood.spread_for(terms + kNudge * Vector::Unit(terms.size(), j));
    const SpreadMoments other(likelihood, moved);
    slopes.col(j) << other.mean - own.mean, other.sd - own.sd,
        moved.scale - likelihood.factor().spread.scale,
        other.weight.cwiseQuotient(own.weight).array() - 1;
  }
  return slopes / kNudge;
}

// The mean log spread can be traded for the slope of values. That changes no
// answer but for the coarseness of the nodes, which a long way along that line
// would pass for error. So most of its error, `centre`, is taken out.
void hold_centre(const Vector& centre, Errors& errors) {
  constexpr double kMost = 0.05;
  if (centre.norm() <= kMost) return;
  const Vector unit = centre.normalized();
  const auto hold = [&](Matrix& root) {
    const Vector along = (1 - kMost / centre.norm()) * (root * unit);
    root -= along.lazyProduct(unit.transpose());
  };
  hold(errors.shared);
  for (Matrix& along : errors.along) hold(along);
}

// Adds the spread's moments and the factors' errors to `fit`.
void add_factors(const FactorLikelihood& likelihood, const Vector& par,
                 Errors& errors, FactorFit& fit) {
  const Layout& layout = likelihood.layout();
  const Spread& spread = likelihood.factor().spread;
  const SpreadMoments own(likelihood, spread);
  fit.centre = own.mean;
  fit.sd = own.sd;
  fit.factor.spread.weight = as_numbers(own.weight);
  const Matrix slopes =
      spread_slopes(likelihood, layout.terms(par).col(0), own) * layout.shared;
  hold_centre(errors.shared.transpose() * slopes.row(0).transpose(), errors);
  const Matrix found = slopes * errors.shared;
  const Matrix terms = layout.shared * errors.shared;
  const auto rows = [](const Matrix& x, Index first, Index size) {
    return as_numbers(Matrix(x.middleRows(first, size)));
  };
  FactorErrors& out = fit.errors;
  out.prob = as_numbers(Matrix(Matrix(likelihood.factor_scores()) *
                               Matrix(terms.middleRows(kScale, kFactorTerms))));
  out.centre = rows(found, 0, 1);
  out.sd = rows(found, 1, 1);
  out.scale = rows(found, 2, 1);
  out.weight = rows(found, 3, own.weight.size());
  out.lift = rows(terms, kLift, 1);
  out.pivot = rows(terms, kPivot, 1);
  out.spline =
      rows(terms, kSpreadScale + 1, static_cast<Index>(spread.spline.size()));
  out.slopes = rows(terms, kSlopes, layout.covariates);
  out.shifts = rows(terms, layout.shifts(), layout.covariates);
  fit.slopes.root = rows(terms, layout.effects(), layout.coordinates);
}

// Adds each cell's parameters to `fit`, with the mean of the auctions' factors
// moved into their levels. `step` leads from `par` to the rough fit.
void add_cells(const FactorLikelihood& likelihood, const Vector& par,
               const Vector& step, const Errors& errors, FactorFit& fit) {
  const Layout& layout = likelihood.layout();
  const Rows& scores = likelihood.factor_scores();
  Vector on_mean = Vector::Zero(layout.size());
  const std::vector<double>& ratio = fit.seen.back().ratio;
  double mean = 0;
  for (Index m = 0; m < scores.rows(); ++m) {
    const double part =
        fit.factor.prob[static_cast<std::size_t>(m)] *
        (fit.factor.first + fit.factor.step * static_cast<double>(m));
    mean += part * ratio[static_cast<std::size_t>(m)];
    fit.mean += part;
    on_mean.segment(kScale, kFactorTerms) += part * scores.row(m);
  }
  fit.factor.first -= mean;
  fit.mean -= mean;

  // What is reported, from the shared parameters and from a cell's own.
  const bool mixed = layout.first_group < layout.shared.cols();
  const Index curves = layout.groups() * kCurveTerms;
  const Index columns = layout.shared.cols();
  const Index own = layout.local.cols();
  Matrix shared = Matrix::Zero(curves + (mixed ? 2 : 0), columns);
  shared.topRows(curves) = layout.shared.bottomRows(curves);
  Matrix local = Matrix::Zero(shared.rows(), own);
  if (mixed) {
    local.bottomRows(own).setIdentity();
  } else {
    local = layout.local.bottomRows(curves);
  }
  Vector levels = Vector::Zero(shared.rows());
  for (Index k = 0; k < layout.groups(); ++k) levels[k * kCurveTerms] = 1;
  const Vector common = shared * par.head(columns) + mean * levels;
  shared += levels.lazyProduct(
      Vector(layout.shared.transpose() * on_mean).transpose());

  Matrix root(shared.rows(), columns + own);
  const Matrix common_root = shared * errors.shared;
  for (std::size_t g = 0; g < likelihood.cells().size(); ++g) {
    const Vector terms = common + local * par.segment(layout.block(g), own);
    root.leftCols(columns) = common_root;
    if (own > 0) {
      root.leftCols(columns) += local * errors.along[g];
      root.rightCols(own) = local * errors.local[g];
    }
    fit.cells.push_back({as_numbers(terms), as_numbers(root)});
    fit.rough.push_back(
        as_numbers(Vector(terms + shared * step.head(columns) +
                          local * step.segment(layout.block(g), own))));
  }
}

}  // namespace

SpreadMoments::SpreadMoments(const FactorLikelihood& likelihood,
                             const Spread& spread)
    : weight(Vector::Zero(static_cast<Index>(spread.node.size()))) {
  SpreadWeights weights(spread);
  double count = 0;
  double squares = 0;
  for (const Cell& cell : likelihood.cells()) {
    // A sample of a large cell's covariates will do.
    const std::size_t size = cell.lattice.auctions();
    const std::size_t stride = spread.slopes.empty() ? size : 1 + size / 400;
    for (std::size_t a = 0; a < size; a += stride) {
      weights.set(cell.lattice.covariates_of(a));
      const auto times = static_cast<double>(std::min(stride, size - a));
      const Vector own = times * as_vector(weights.weight());
      const Vector apart = as_vector(spread.node).array() - weights.index();
      count += times;
      weight += own;
      mean += own.dot(apart);
      squares += own.dot(apart.cwiseAbs2());
    }
  }
  weight /= count;
  mean /= count;
  sd = std::sqrt(std::max(squares / count - mean * mean, 0.0));
}

FactorFit report(FactorLikelihood& likelihood, const Prior& prior,
                 const Optimum& best, const FactorOptions& options,
                 const Workers& workers) {
  // A sample of this many auctions will do for the scores.
  constexpr std::size_t kMostScores = 50000;
  const Layout& layout = likelihood.layout();
  Vector loose = loose_precision(prior);
  for (Index at = layout.first_group; at < layout.shared.cols();
       at += kCurveTerms) {
    loose.segment(at + 2, kCurveTerms - 2) /= kLoosening;
  }
  const std::vector<Scores> scores = likelihood.scores(kMostScores);
  const Arrow outer = likelihood.outer_product(scores);
  // Prices say so little of the strongest types that the prior decides much.
  const bool priced =
      !std::isfinite(likelihood.cells()[0].rivals.rivalry.rivals);
  const Vector& precision = priced ? loose : prior.precision;
  const ArrowInverse inverse(outer, precision);
  // A few auctions can't show the curvature in very many directions.
  const bool robust =
      options.robust &&
      2 * static_cast<Index>(likelihood.auctions()) > layout.shared.cols();
  Errors errors =
      robust ? sandwich_errors(
                   inverse, curvature(likelihood, best.par, inverse, precision))
             : model_errors(inverse);
  FactorFit fit;
  fit.factor = likelihood.factor();
  fit.log_likelihood = best.log_likelihood;
  fit.df = ArrowInverse(outer, prior.precision).df(prior.precision);
  fit.converged = best.converged;
  fit.shared = static_cast<std::size_t>(layout.shared.cols());

  add_factors(likelihood, best.par, errors, fit);
  add_seen(likelihood, scores, inverse, options.pooled, workers, fit);
  add_cells(likelihood, best.par,
            loose_step(likelihood, {outer, loose}, prior, loose, best.par),
            errors, fit);
  return fit;
}

}  // namespace iqauction::ml
