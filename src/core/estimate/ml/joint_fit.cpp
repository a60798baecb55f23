// Auctions with their own reserves and covariates: the start, the rounds of the
// search, and what the fit says of each bid.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/base/search.h"
#include "core/estimate/ml/joint_likelihood.h"
#include "core/estimate/ml/sandwich.h"

namespace iqauction::ml {
namespace {

// The rank of the median bid on record, roughly, if there is no reserve.
double median_rank(Record record, double bidders) {
  if (record == Record::kAllBids) return 0.5;
  if (record == Record::kWinningBid) return std::pow(0.5, 1 / bidders);
  return (bidders - 4.0 / 3) / (bidders + 1.0 / 3);
}

// Normal values that are too wide, so that few bids start beyond their range,
// at levels that put each cell's median bid in its place.
Vector wide_start(const Auctions& auctions, const JointLikelihood& likelihood,
                  const Prior& prior) {
  std::vector<std::vector<double>> bids(auctions.auctions.size());
  const std::vector<AuctionRun> runs = auction_runs(auctions);
  for (std::size_t r = 0; r < runs.size(); ++r) {
    const Span<double> own = auctions.bid.part(
        runs[r].bid,
        r + 1 < runs.size() ? runs[r + 1].bid : auctions.bid.size());
    std::vector<double>& all = bids[runs[r].cell];
    all.insert(all.end(), own.begin(), own.end());
  }
  Vector par = prior.mean;
  par[1] = std::log(2.0);
  const Vector coef = Vector::Constant(kSplineTerms, par[1]);
  const Family family = make_family({0, auctions.bend});
  std::vector<double> level(bids.size(), kMissing);
  double count = 0;
  for (std::size_t g = 0; g < bids.size(); ++g) {
    std::vector<double>& own = bids[g];
    Curve curve;
    if (own.empty() || !solve_curve(family, {family, auctions.rivals[g]}, 0,
                                    coef, false, curve)) {
      continue;
    }
    double* middle = own.data() + own.size() / 2;
    std::nth_element(own.data(), middle, own.data() + own.size());
    const Vector& seen =
        auctions.record == Record::kPrice ? curve.value : curve.bid;
    level[g] = *middle -
               interpolate(as_numbers(family.rank), as_numbers(seen),
                           median_rank(auctions.record, auctions.bidders[g]));
    count += static_cast<double>(own.size());
    par[0] += (level[g] - par[0]) * static_cast<double>(own.size()) / count;
  }
  const Index local = likelihood.deviation().cols();
  for (std::size_t g = 0; g < bids.size() && local > 0; ++g) {
    if (bids[g].size() < 10 || std::isnan(level[g])) continue;
    par[likelihood.shared() + local * static_cast<Index>(g)] =
        level[g] - par[0];
  }
  return par;
}

void add_estimates(JointLikelihood& likelihood, const Prior& prior,
                   const Vector& par, std::size_t cells, bool robust,
                   JointFit& fit) {
  const Vector loose = loose_precision(prior);
  const Arrow information = likelihood.information();
  fit.df = ArrowInverse(information, prior.precision).df(prior.precision);
  const ArrowInverse inverse(information, loose);
  const Vector rough = par + loose_step(likelihood, inverse, prior, loose, par);
  const Errors errors =
      robust ? sandwich_errors(
                   inverse, relative_curvature(likelihood, par, inverse, loose))
             : model_errors(inverse);
  const JointCovariates& covariates = likelihood.covariates();
  const auto slopes = [&covariates](const Matrix& shared) -> Matrix {
    return covariates.basis() *
           shared.middleRows(kCommonTerms, covariates.size());
  };
  const Matrix slope_root = slopes(errors.shared);
  fit.slopes = {as_numbers(slopes(par)), as_numbers(slope_root)};
  fit.shared = static_cast<std::size_t>(errors.shared.cols());

  // Levels are reported where the given columns are 0.
  const Vector& mean = covariates.mean();
  Matrix common =
      likelihood.common() * Matrix(errors.shared.topRows(kCommonTerms));
  common.row(0) -= mean.transpose().lazyProduct(slope_root);
  const Vector offset =
      mean.dot(slopes(par).col(0)) * Vector::Unit(kCurveTerms, 0);
  const Matrix& deviation = likelihood.deviation();
  for (std::size_t g = 0; g < cells; ++g) {
    Matrix root(kCurveTerms, common.cols() + deviation.cols());
    root.leftCols(common.cols()) = common;
    if (deviation.cols() > 0) {
      root.leftCols(common.cols()) += deviation * errors.along[g];
      root.rightCols(deviation.cols()) = deviation * errors.local[g];
    }
    fit.cells.push_back({as_numbers(Vector(likelihood.own(par, g) - offset)),
                         as_numbers(root)});
    fit.rough.push_back(as_numbers(Vector(likelihood.own(rough, g) - offset)));
  }
}

}  // namespace

JointFit fit_joint(const Auctions& auctions, bool pooled, bool robust,
                   const Workers& workers) {
  constexpr int kMostRounds = 15;
  JointLikelihood likelihood(auctions, pooled, workers);
  Prior prior = spline_prior(likelihood.shared(), likelihood.deviation().cols(),
                             static_cast<Index>(auctions.auctions.size()));
  for (Index j = kCommonTerms; j < likelihood.shared(); ++j) prior.fix(j, 0, 3);
  Vector par = wide_start(auctions, likelihood, prior);
  Search search;
  search.memory = 10;
  search.damping = 1;
  JointFit fit;
  // The bins have settled once new ones move no curve by much. Chance alone
  // gains a fraction of a unit for each parameter, and misfit some for each
  // bid.
  const double slight = 10 + static_cast<double>(par.size()) / 4 +
                        static_cast<double>(auctions.bid.size()) / 1000;
  bool settled = false;
  for (int round = 0; round < kMostRounds && !fit.converged; ++round) {
    Vector gradient;
    const double before = likelihood.choose_bins(par)
                              ? likelihood.evaluate(par, gradient)
                              : -kInfinity;
    if (!std::isfinite(before)) {
      throw std::domain_error("No curve fits these bids.");
    }
    // At first, new bins gain more than further steps do.
    search.iterations = settled || round > 2 ? 200 : 15;
    const Optimum best = maximize(likelihood, prior, par, search);
    par = best.par;
    fit.iterations += best.iterations;
    settled = round > 0 && best.log_likelihood < before + slight;
    if (settled && likelihood.follow_tails()) settled = false;
    fit.converged = settled && best.converged;
  }
  add_estimates(likelihood, prior, par, auctions.auctions.size(), robust, fit);
  return fit;
}

PseudoValues pseudo_values(const Auctions& auctions, Span<double> par,
                           double top, const Workers& workers) {
  const Family family = make_family({0, auctions.bend});
  BentCurve curve;
  if (auctions.auctions.size() != 1 || par.size() != kCurveTerms ||
      !curve.solve(family, {family, auctions.rivals[0]}, as_vector(par),
                   as_vector(auctions.reserve).minCoeff())) {
    throw std::invalid_argument("Expected one cell, and its curve.");
  }
  PseudoValues found{std::vector<double>(auctions.bid.size()),
                     std::vector<double>(auctions.bid.size())};
  const std::vector<AuctionRun> runs = auction_runs(auctions);
  parallel_for(runs.size(), workers, [&](std::size_t r, std::size_t) {
    std::size_t bid = runs[r].bid;
    for (std::size_t i = runs[r].first; i < runs[r].last; ++i) {
      const AuctionTerm term(curve, auctions, 0, i, 0);
      for (int j = 0; j < auctions.size[i]; ++j, ++bid) {
        found.markup[bid] = term.markup(auctions.bid[bid], top);
        found.share[bid] = term.share(auctions.bid[bid]);
      }
    }
  });
  return found;
}

}  // namespace iqauction::ml
