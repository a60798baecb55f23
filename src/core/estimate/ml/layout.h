#ifndef IQAUCTION_CORE_ESTIMATE_ML_LAYOUT_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LAYOUT_H_

#include <cstddef>
#include <vector>

#include "core/estimate/ml/scoring.h"
#include "core/estimate/ml/spread.h"
#include "core/estimate/ml/starting_values.h"

// The parameters of a likelihood with an unobserved factor, and their prior.

namespace iqauction::ml {

// One cell's likelihood depends on its own terms, in this order: the logit of
// the chance of a gross error; the log of the factor's scale, and its spline;
// the spread's lift, pivot, log scale, spline, slopes and shifts; the effects
// of any coordinates; and the level and coefficients of each group's values.
constexpr Index kGross = 0;
constexpr Index kScale = 1;
constexpr Index kFactorSegments = 16;
constexpr Index kFactorTerms = kFactorSegments + 3;  // With the scale.
constexpr Index kLift = kScale + kFactorTerms;
constexpr Index kPivot = kLift + 1;
constexpr Index kSpreadScale = kPivot + 1;
constexpr Index kSlopes = kSpreadScale + 1 + kSpreadTerms;

struct Design {
  Index groups;  // 0 if bidders are alike.
  Index local;   // How many terms of a deviation each cell has.
};

// A cell's terms are `shared` times the first parameters plus `local` times
// its own block. The shared parameters are the common curve's, the factor's,
// the spread's, and last a deviation for each group.
//
// The log of the factor's chances is minus half the square of its ratio to the
// scale, plus `spline` times its coefficients.
struct Layout {
  // `factor` is the starting one, with or without its spread.
  Layout(const StartingValues& starting, const Factor& factor,
         const Design& design);

  Index size() const { return shared.rows(); }
  Index shifts() const { return kSlopes + covariates; }
  Index effects() const { return kSlopes + 2 * covariates; }
  Index curves() const { return effects() + coordinates; }
  Index groups() const { return (size() - curves()) / kCurveTerms; }
  // Where a cell's block starts among the parameters.
  Index block(std::size_t cell) const {
    return shared.cols() + local.cols() * static_cast<Index>(cell);
  }

  // The terms of all cells, a column each.
  Matrix terms(const Vector& par) const;

  // Where the parameter that is the term `term` stands.
  Index parameter(Index term) const;

  Index covariates;
  Index coordinates;
  Index cells;
  Index first_group = 0;  // Where the groups' deviations start.
  Matrix shared;
  Matrix local;
  Matrix spline;  // Empty if the factor is always 0.
  Prior prior;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LAYOUT_H_
