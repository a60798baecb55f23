#ifndef IQAUCTION_CORE_ESTIMATE_ML_SANDWICH_H_
#define IQAUCTION_CORE_ESTIMATE_ML_SANDWICH_H_

#include <cstddef>
#include <vector>

#include "core/estimate/ml/scoring.h"

// Sampling errors that do not take the model to be true. The outer product of
// the auctions' scores says how much the gradient varies from sample to sample,
// and the curvature how far that moves the optimum. The two are equal only
// under the model.

namespace iqauction::ml {

// With independent unit errors u and v, the shared parameters vary as `shared`
// times u, and a block as `along` times u plus `local` times its own v.
struct Errors {
  Matrix shared;
  std::vector<Matrix> along;
  std::vector<Matrix> local;
};

// The errors if the model is true. `inverse` is that of the outer product plus
// the prior's precision.
Errors model_errors(const ArrowInverse& inverse);

// The penalized likelihood's curvature along the model's errors, which is the
// identity if the model is true. The `likelihood` is left evaluated at `par`.
Arrow relative_curvature(Likelihood& likelihood, const Vector& par,
                         const ArrowInverse& inverse, const Vector& precision);

// The errors whether or not the model is true, from that `curvature`.
Errors sandwich_errors(const ArrowInverse& inverse, const Arrow& curvature);

// A matrix R for which R R' is the symmetric `covariance`, with any negative
// eigenvalues taken as zero.
Matrix covariance_root(const Matrix& covariance);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_SANDWICH_H_
