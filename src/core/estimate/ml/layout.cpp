#include "core/estimate/ml/layout.h"

#include <algorithm>
#include <cmath>

#include "core/estimate/ml/spline_prior.h"

namespace iqauction::ml {
namespace {

// A line, which makes the fitted mean that of the auctions' posteriors, and
// then terms whose coefficients are second differences.
Matrix factor_spline(const Factor& factor, double sd) {
  const auto bins = static_cast<Index>(factor.prob.size());
  Vector along(bins);
  for (Index m = 0; m < bins; ++m) {
    along[m] = std::asinh(
        (factor.first + factor.step * static_cast<double>(m)) / (2 * sd));
  }
  Matrix terms(bins, kFactorTerms - 1);
  terms << Vector::LinSpaced(bins, -1, 1),
      Matrix(b_splines(along, along[0], along[bins - 1], kFactorSegments)) *
          difference_basis(kFactorTerms, 2);
  return terms;
}

}  // namespace

Layout::Layout(const StartingValues& starting, const Factor& factor,
               const Design& design)
    : covariates(static_cast<Index>(factor.spread.slopes.size())),
      coordinates(starting.coordinates.rows()),
      cells(static_cast<Index>(starting.centre.size())) {
  const bool varies = factor.stray > 0;
  const bool spreads = factor.spread.node.size() > 1;
  const Index groups = std::max<Index>(design.groups, 1);
  first_group = kCommonTerms + 1 + coordinates + (varies ? kFactorTerms : 0) +
                (spreads ? 1 + kSpreadTerms + 2 * covariates : 0);
  shared.setZero(curves() + groups * kCurveTerms,
                 first_group + design.groups * kCurveTerms);
  local.setZero(size(), design.local);
  prior = spline_prior(shared.cols(), design.local, cells);

  Index next = kCommonTerms;
  const auto add = [&](Index term, double mean, double sd) {
    shared(term, next) = 1;
    prior.fix(next++, mean, sd);
  };
  add(kGross, -7, 2);
  if (varies) {
    spline = factor_spline(factor, starting.sd);
    add(kScale, std::log(starting.sd), 2);
    for (Index j = 1; j < kFactorTerms; ++j) add(kScale + j, 0, 10);
    prior.learn({parameter(kScale + 2), kFactorTerms - 2}, 3, 30);
  }
  if (spreads) {
    add(kLift, 0, 1);
    add(kPivot, 0, 2);
    add(kSpreadScale, std::log(0.2), 1.5);
    shared.block(kSpreadScale + 1, next, kSpreadTerms, kSpreadTerms - 2) =
        difference_basis(kSpreadTerms, 2);
    prior.learn({next, kSpreadTerms - 2}, 3, 30);
    next += kSpreadTerms - 2;
    for (Index j = 0; j < covariates; ++j) add(kSlopes + j, 0, 1);
    // Slopes that are estimated do the work of the shifts.
    for (Index j = 0; j < covariates; ++j) {
      add(shifts() + j, 0, coordinates > 0 ? 1e-4 : 2);
    }
  }
  for (Index j = 0; j < coordinates; ++j) add(effects() + j, 0, 3);

  const Matrix deviation = deviation_terms();
  for (Index k = 0; k < groups; ++k) {
    const Index row = curves() + k * kCurveTerms;
    shared.block(row, 0, kCurveTerms, kCommonTerms) = common_terms();
    local.middleRows(row, kCurveTerms) = deviation.leftCols(design.local);
    if (design.groups == 0) return;
    const Index first = first_group + k * kCurveTerms;
    shared.block(row, first, kCurveTerms, kCurveTerms) = deviation;
    prior.fix(first, 0, 3);
    prior.fix(first + 1, 0, 0.5);
  }
  prior.learn({first_group + 2, kCurveTerms - 2, groups, kCurveTerms}, 100,
              1000);
}

Matrix Layout::terms(const Vector& par) const {
  Matrix out = local * Eigen::Map<const Matrix>(par.data() + shared.cols(),
                                                local.cols(), cells);
  out.colwise() += Vector(shared * par.head(shared.cols()));
  return out;
}

Index Layout::parameter(Index term) const {
  Index column = 0;
  shared.row(term).maxCoeff(&column);
  return column;
}

}  // namespace iqauction::ml
