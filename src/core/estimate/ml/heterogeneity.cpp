// Bids with unobserved heterogeneity: where the search starts, and the choice
// between one factor and two.

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "core/base/search.h"
#include "core/estimate/ml/factor_report.h"
#include "core/estimate/ml/spline_prior.h"

namespace iqauction::ml {
namespace {

// A spread is dropped if it raises the log likelihood by less than this.
constexpr double kLeastGain = 2;

// A likelihood, and how far the search of it has come.
struct Attempt {
  std::unique_ptr<FactorLikelihood> likelihood;
  Prior prior;
  Optimum best;

  double spread_sd() const {
    return SpreadMoments(*likelihood, likelihood->factor().spread).sd;
  }
};

// The priors' means, with levels at which the median bids are the typical ones.
Vector first_guess(const FactorLikelihood& likelihood,
                   const StartingValues& starting) {
  const Layout& layout = likelihood.layout();
  const Factor& factor = likelihood.factor();
  Vector par = layout.prior.mean;
  par[layout.parameter(kGross)] = -4.5;
  if (layout.spline.size() > 0) {
    // From a narrow start, a few far auctions would stay gross errors for good.
    par[layout.parameter(kScale)] =
        std::log(std::max(starting.sd, starting.extent / 4));
  }
  if (factor.spread.node.size() > 1) {
    par[layout.parameter(kSpreadScale)] = std::log(0.3);
  }
  Index slope = kSlopes;
  for (const double guess : factor.spread.slopes) {
    par[layout.parameter(slope++)] = guess;
  }
  const Family& family = likelihood.family();
  const Vector coef = Vector::Constant(kSplineTerms, par[1]);
  const std::vector<Cell>& cells = likelihood.cells();
  std::vector<double> level;
  double auctions = 0;
  Curve curve;
  for (std::size_t g = 0; g < cells.size(); ++g) {
    solve_curve(family, cells[g].rivals.rivalry, 0, coef, false, curve);
    level.push_back(starting.centre[g] - interpolate(as_span(family.rank),
                                                     as_span(curve.bid),
                                                     starting.rank[g]));
    const auto size = static_cast<double>(cells[g].lattice.auctions());
    auctions += size;
    par[0] += (level[g] - par[0]) * size / auctions;
  }
  for (std::size_t g = 0; g < cells.size() && layout.local.cols() > 0; ++g) {
    if (cells[g].lattice.auctions() < 10) continue;
    par[layout.block(g)] = level[g] - par[0];
  }
  return par;
}

class Searches {
 public:
  Searches(const std::vector<RivalBids>& cells, const FactorOptions& options,
           const Workers& workers)
      : cells_(cells), starting_(cells, options, workers), workers_(workers) {
    const bool apart = !options.pooled && cells.size() > 1 &&
                       (options.varies || cells[0].mix.empty());
    // A mix adds a level and a constant to all groups.
    local_ = !apart ? 0 : cells[0].mix.empty() ? kCurveTerms : 2;
  }

  int iterations() const { return iterations_; }

  // Turns the effects of the coordinates into slopes of the given columns.
  void add_slopes(FactorFit& fit) const {
    const Matrix& basis = starting_.basis;
    if (basis.size() == 0) return;
    const Matrix root = Eigen::Map<const Matrix>(
        fit.slopes.root.data(), basis.cols(), static_cast<Index>(fit.shared));
    fit.slopes = {as_numbers(Vector(basis * as_vector(fit.factor.effects))),
                  as_numbers(Matrix(basis * root))};
    fit.mean_columns = as_numbers(starting_.mean_columns);
  }

  // The best fit in which all bidders are alike. Auctions that differ in spread
  // would pass for a long winning tail, so that is tried first.
  Attempt symmetric() {
    Attempt wide = from_scratch(starting_.factor);
    const Spread& spread = starting_.factor.spread;
    if (spread.node.size() == 1 || !spread.slopes.empty()) return wide;
    Factor factor = starting_.factor;
    factor.spread = {};
    if (wide.spread_sd() < least_spread()) return from_scratch(factor);
    // A spread of many standard errors needs no comparison, unless it may be
    // standing in for a long tail.
    if (wide.spread_sd() * std::sqrt(starting_.contrasts) > 25 &&
        !wide.likelihood->holds_tail_back()) {
      return wide;
    }
    Attempt plain = from_scratch(factor);
    const double gain = wide.best.log_likelihood - plain.best.log_likelihood;
    return std::move(gain < kLeastGain ? plain : wide);
  }

  // The fit in which groups differ. Each of its steps solves the equilibrium of
  // every mix, so it starts from where the `symmetric` one ended.
  Attempt with_groups(const Attempt& symmetric) {
    Attempt own = prepare(symmetric.likelihood->factor(),
                          static_cast<Index>(cells_[0].mix.groups()));
    const Index common = own.likelihood->layout().first_group;
    const Index locals = symmetric.best.par.size() - common;
    const auto copy = [common, locals](const Vector& from, Vector& to) {
      to.head(common) = from.head(common);
      to.tail(locals) = from.tail(locals);
    };
    Vector start = own.prior.mean;
    copy(symmetric.best.par, start);
    copy(symmetric.prior.precision, own.prior.precision);
    own.best = climb(*own.likelihood, own.prior, start, true);
    return own;
  }

 private:
  // A spread is dropped if its log varies less than this. Groups that differ
  // can pass for a little more while they are taken to be alike.
  double least_spread() const { return cells_[0].mix.empty() ? 0.06 : 0.12; }

  Attempt prepare(const Factor& factor, Index groups) const {
    auto likelihood = std::make_unique<FactorLikelihood>(
        cells_, starting_, factor, Design{groups, local_}, workers_);
    Prior prior = likelihood->layout().prior;
    return {std::move(likelihood), std::move(prior), {}};
  }

  // The first steps are long ones, for which a sample of the auctions will do.
  Attempt from_scratch(const Factor& factor) {
    constexpr std::size_t kSample = 2500;
    Attempt own = prepare(factor, 0);
    Vector start = first_guess(*own.likelihood, starting_);
    const bool sampled = own.likelihood->auctions() > 2 * kSample;
    if (sampled) {
      FactorLikelihood part = own.likelihood->sample(kSample, false);
      start = climb(part, own.prior, start, false).par;
    }
    own.best = climb(*own.likelihood, own.prior, start, sampled);
    return own;
  }

  // The search gives up on a spread that fades, unless it has covariates.
  Optimum climb(FactorLikelihood& likelihood, Prior& prior, const Vector& start,
                bool near) {
    const Spread& spread = likelihood.factor().spread;
    const bool optional = spread.node.size() > 1 && spread.slopes.empty() &&
                          likelihood.layout().groups() == 1;
    Search search;
    search.iterations = 300;
    search.memory = 10;
    search.damping = 1;
    search.near = near;
    search.abandon = [&](int iteration) {
      return optional && iteration > 4 &&
             SpreadMoments(likelihood, spread).sd < least_spread();
    };
    Optimum best = maximize(likelihood, prior, start, search);
    iterations_ += best.iterations;
    if (!std::isfinite(best.posterior)) {
      throw std::domain_error("No curve fits these bids.");
    }
    return best;
  }

  const std::vector<RivalBids>& cells_;
  StartingValues starting_;
  const Workers& workers_;
  Index local_;
  int iterations_ = 0;
};

}  // namespace

FactorFit fit_factor(const std::vector<RivalBids>& cells,
                     const FactorOptions& options, const Workers& workers) {
  Searches searches(cells, options, workers);
  Attempt found = searches.symmetric();
  if (!cells[0].mix.empty()) found = searches.with_groups(found);
  // The report needs the laws at all nodes, which a search that converged has
  // just computed.
  Vector gradient;
  if (!found.best.converged && found.likelihood->refresh() &&
      !std::isfinite(found.likelihood->evaluate(found.best.par, gradient))) {
    throw std::domain_error("No curve fits these bids.");
  }
  FactorFit fit =
      report(*found.likelihood, found.prior, found.best, options, workers);
  fit.iterations = searches.iterations();
  searches.add_slopes(fit);
  return fit;
}

}  // namespace iqauction::ml
