#ifndef IQAUCTION_CORE_ESTIMATE_ML_SPLINE_PRIOR_H_
#define IQAUCTION_CORE_ESTIMATE_ML_SPLINE_PRIOR_H_

#include "core/estimate/ml/scoring.h"

// What is believed of spline curves before the data. Cells have a curve in
// common, and each deviates from it. Amounts are in units of about one standard
// deviation of rival bids.

namespace iqauction::ml {

// Columns whose coefficients are the differences of this `order` of a spline's
// `size` coefficients, so that a ridge on them penalizes roughness.
Matrix difference_basis(Index size, int order);

// The common curve has a level; a constant, a line and a parabola in the log
// slope; and from kRough on, its second differences.
constexpr Index kRough = 4;
constexpr Index kCommonTerms = kRough + kSplineTerms - 2;
Matrix common_terms();

// A deviation has a level, a constant and first differences.
Matrix deviation_terms();

// The prior of `shared` parameters that start with the common curve's, and of
// `cells` blocks with the first `local` terms of a deviation. It leaves the
// other shared parameters to the caller.
Prior spline_prior(Index shared, Index local, Index cells);

// The learned smoothness suits an estimate, but hides its bias. So intervals
// also span the fit under these precisions, which are looser on the shape.
constexpr double kLoosening = 10;
Vector loose_precision(const Prior& prior);

// A Newton step from `par` to the fit under them. `inverse` is that of the
// information plus `loose`.
Vector loose_step(const Likelihood& likelihood, const ArrowInverse& inverse,
                  const Prior& prior, const Vector& loose, const Vector& par);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_SPLINE_PRIOR_H_
