// Bids with unobserved heterogeneity: the priors and the start that the data
// suggest, and the choice between one factor and two.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/estimate/ml/factor.h"
#include "core/estimate/ml/spline_prior.h"
#include "core/estimate/ml/survey.h"

namespace iqauction::ml {
namespace {

constexpr double kLeastSpread = 0.05;

// The shared parameters are the common curve's, and those from kSpread on. A
// group adds a deviation. Where bidders differ, each kind adds one in all
// mixes, and a mix adds a level and a constant to all kinds.
constexpr Index kShift = 1;  // From the place in a group's own parameters.

constexpr Index kCommon = kOwn + kShift;

struct Design {
  Index kinds;  // 0 if bidders are alike.
  bool local;   // Whether groups have parameters of their own.
  bool varies;
};

Layout make_layout(const Survey& survey, const Design& design) {
  const Index size = kind_start(std::max<Index>(design.kinds, 1));
  Layout layout;
  layout.shared = Matrix::Zero(size, kCommon + design.kinds * kCurveTerms);
  layout.shared.topLeftCorner(kCurveTerms, kCommonTerms) = common_terms();
  layout.shared.block(kSpread, kSpread + kShift, kOwn - kSpread, kOwn - kSpread)
      .setIdentity();
  const Matrix deviation = deviation_terms();
  const Index local = !design.local ? 0 : design.kinds > 0 ? 2 : kCurveTerms;
  layout.local = Matrix::Zero(size, local);
  const Matrix common = layout.shared.topRows(kCurveTerms);
  layout.local.topRows(kCurveTerms) = deviation.leftCols(local);
  for (Index k = 0; k < design.kinds; ++k) {
    layout.shared.middleRows(kind_start(k), kCurveTerms) = common;
    layout.shared.block(kind_start(k), kCommon + k * kCurveTerms, kCurveTerms,
                        kCurveTerms) = deviation;
    layout.local.middleRows(kind_start(k), kCurveTerms) =
        deviation.leftCols(local);
  }
  if (!design.varies) return layout;
  const Factor& factor = survey.factor;
  Vector along(static_cast<Index>(factor.prob.size()));
  for (Index m = 0; m < along.size(); ++m) {
    along[m] =
        std::asinh((factor.first + factor.step * static_cast<double>(m)) /
                   (2 * survey.sd));
  }
  constexpr Index kTerms = kFactorSegments + 3;
  Matrix terms(kTerms, kTerms - 1);
  terms << Vector::LinSpaced(kTerms, -1, 1), difference_basis(kTerms, 2);
  layout.spline = Matrix(b_splines(along, along[0], along[along.size() - 1],
                                   kFactorSegments)) *
                  terms;
  return layout;
}

Prior make_prior(const Layout& layout, const Survey& survey) {
  const Index shared = layout.shared.cols();
  Prior prior = spline_prior(shared, layout.local.cols(),
                             static_cast<Index>(survey.centre.size()));
  prior.fix(kSpread + kShift, 0, 1);
  prior.fix(kLift + kShift, 0, 1);
  prior.fix(kGross + kShift, -7, 2);
  prior.fix(kScale + kShift, std::log(survey.sd), 2);
  prior.fix(kScale + kShift + 1, 0, 10);
  const Index kinds = (shared - kCommon) / kCurveTerms;
  for (Index k = 0; k < kinds; ++k) {
    prior.fix(kCommon + k * kCurveTerms, 0, 3);
    prior.fix(kCommon + k * kCurveTerms + 1, 0, 0.5);
  }
  prior.learn({kScale + kShift + 2, kFactorSegments + 1}, 3, 30);
  if (kinds > 0) {
    prior.learn({kCommon + 2, kCurveTerms - 2, kinds, kCurveTerms}, 100, 1000);
  }
  return prior;
}

// The priors' means, with levels at which the median bids are the typical ones.
Vector first_guess(const Layout& layout, const Prior& prior,
                   const Survey& survey, const Family& family,
                   const std::vector<Rivals>& rivals,
                   const std::vector<Lattice>& lattices) {
  Vector par = prior.mean;
  par[kGross + kShift] = -4.5;
  // From a narrow start, a few far auctions would stay gross errors for good.
  par[kScale + kShift] = std::log(std::max(survey.sd, survey.reach / 4));
  const Vector coef = Vector::Constant(kSplineTerms, prior.mean[1]);
  std::vector<double> level;
  double auctions = 0;
  Curve curve;
  for (std::size_t g = 0; g < lattices.size(); ++g) {
    solve_curve(family, rivals[g].rivalry, 0, coef, false, curve);
    level.push_back(survey.centre[g] - curve.bid[family.centre]);
    const auto size = static_cast<double>(lattices[g].auctions());
    auctions += size;
    par[0] += (level[g] - par[0]) * size / auctions;
  }
  for (std::size_t g = 0; g < lattices.size() && layout.local.cols() > 0; ++g) {
    if (lattices[g].auctions() < 10) continue;
    par[layout.shared.cols() + layout.local.cols() * static_cast<Index>(g)] =
        level[g] - par[0];
  }
  return par;
}

// Moves the factor's mean into the levels, and spells out the errors.
FactorFit report(FactorLikelihood& likelihood, const Layout& layout,
                 const Prior& prior, const Optimum& best, std::size_t groups) {
  Vector loose = loose_precision(prior);
  for (Index at = kCommon; at < layout.shared.cols(); at += kCurveTerms) {
    loose.segment(at + 2, kCurveTerms - 2) /= kLoosening;
  }
  const ArrowInverse inverse(likelihood.outer_product(), loose);
  const Vector step = loose_step(likelihood, inverse, prior, loose, best.par);
  FactorFit fit;
  fit.factor = likelihood.factor();
  fit.log_likelihood = best.log_likelihood;
  fit.converged = best.converged;
  fit.shared = static_cast<std::size_t>(layout.shared.cols());

  // The derivatives of the factor's chances, and of its mean.
  const Rows& scores = likelihood.factor_scores();
  Matrix on_prob = Matrix::Zero(scores.rows(), layout.size());
  on_prob.middleCols(kScale, scores.cols()) = scores;
  Eigen::RowVectorXd on_mean = Eigen::RowVectorXd::Zero(layout.size());
  double mean = 0;
  for (Index m = 0; m < on_prob.rows(); ++m) {
    const double prob = fit.factor.prob[static_cast<std::size_t>(m)];
    const double y =
        fit.factor.first + fit.factor.step * static_cast<double>(m);
    on_prob.row(m) *= prob;
    mean += prob * y;
    on_mean += y * on_prob.row(m);
  }
  fit.factor.first -= mean;
  const Matrix shared = layout.shared * inverse.shared_root();
  Matrix errors(2 + on_prob.rows(), shared.cols());
  errors << shared.middleRows(kSpread, 2), Matrix(on_prob * shared);
  fit.errors = as_numbers(errors);

  // What is reported, from the shared parameters and from a group's own.
  const bool mixed = layout.shared.cols() > kCommon;
  const Index local = layout.local.cols();
  Matrix placed = Matrix::Zero(layout.kinds() * kCurveTerms + (mixed ? 2 : 0),
                               layout.size());
  for (Index k = 0; k < layout.kinds(); ++k) {
    placed.block(k * kCurveTerms, kind_start(k), kCurveTerms, kCurveTerms)
        .setIdentity();
  }
  Layout shown{placed * layout.shared, placed * layout.local, {}};
  if (mixed) {
    shown.local.setZero();
    shown.local.bottomRows(local).setIdentity();
  }
  Vector levels = Vector::Zero(placed.rows());
  for (Index k = 0; k < layout.kinds(); ++k) levels[k * kCurveTerms] = 1;
  Layout moved = shown;
  moved.shared += levels.lazyProduct(on_mean.lazyProduct(layout.shared));

  for (std::size_t g = 0; g < groups; ++g) {
    const Vector par = shown.own(best.par, g) + mean * levels;
    Matrix root(par.size(), shared.cols() + local);
    root.leftCols(shared.cols()) = moved.shared * inverse.shared_root();
    if (local > 0) {
      root.leftCols(shared.cols()) +=
          Matrix(moved.local * inverse.pull(g)) * inverse.shared_root();
      root.rightCols(local) = moved.local * inverse.local_root(g);
    }
    fit.groups.push_back({as_numbers(par), as_numbers(root)});
    fit.rough.push_back(as_numbers(Vector(par + moved.own(step, g))));
  }
  return fit;
}

}  // namespace

FactorFit fit_factor(const std::vector<RivalBids>& groups, double bend,
                     bool pooled, bool varies, const Workers& workers) {
  const Survey survey(groups, bend, varies);
  const Family family = make_family({0, survey.factor.bend});
  std::vector<Lattice> lattices;
  std::vector<Rivals> rivals;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    lattices.emplace_back(groups[g], survey.factor, survey.centre[g]);
    lattices.back().dither(survey.tick / survey.factor.step,
                           survey.factor.step);
    rivals.emplace_back(family, groups[g]);
    workers.poll();
  }
  const Layout layout =
      make_layout(survey, {static_cast<Index>(groups[0].mix.count.size()),
                           !pooled && varies && groups.size() > 1, varies});
  int iterations = 0;
  const auto fit = [&](const Factor& factor, double spread) {
    FactorLikelihood likelihood(layout, lattices, rivals, family, factor,
                                workers);
    Prior prior = make_prior(layout, survey);
    Vector start = first_guess(layout, prior, survey, family, rivals, lattices);
    start[kSpread + kShift] = spread;
    Search search;
    search.iterations = 300;
    search.memory = 10;
    search.damping = 1;
    search.abandon = [spread](int iteration, const Vector& par) {
      return spread > 0 && iteration > 4 &&
             std::abs(par[kSpread + kShift]) < kLeastSpread;
    };
    const Optimum best = maximize(likelihood, prior, start, search);
    iterations += best.iterations;
    if (!std::isfinite(best.posterior)) {
      throw std::domain_error("No curve fits these bids.");
    }
    return report(likelihood, layout, prior, best, groups.size());
  };

  if (!varies) {
    FactorFit plain = fit(survey.factor, 0);
    plain.iterations = iterations;
    return plain;
  }
  // Auctions that differ in spread would pass for a long winning tail.
  Factor wider = survey.factor;
  wider.node = {-2, -1, 0, 1, 2};
  wider.weight = {1.0 / 16, 4.0 / 16, 6.0 / 16, 4.0 / 16, 1.0 / 16};
  FactorFit best = fit(wider, 0.3);
  const double spread = std::abs(best.factor.spread);
  const auto shared = static_cast<Index>(best.shared);
  const Eigen::Map<const Matrix> errors(
      best.errors.data(), static_cast<Index>(best.errors.size()) / shared,
      shared);
  // A spread of many standard errors needs no comparison.
  if (spread < std::max(kLeastSpread, 8 * errors.row(0).norm())) {
    const FactorFit plain = fit(survey.factor, 0);
    if (spread < kLeastSpread || plain.log_likelihood >= best.log_likelihood) {
      best = plain;
    }
  }
  best.iterations = iterations;
  return best;
}

}  // namespace iqauction::ml
