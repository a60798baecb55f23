#include "core/estimate/ml/spline_prior.h"

#include <algorithm>
#include <cmath>

namespace iqauction::ml {

Matrix difference_basis(Index size, int order) {
  Matrix difference = Matrix::Identity(size, size);
  for (int i = 0; i < order; ++i) {
    const Index rows = difference.rows() - 1;
    difference = Matrix(difference.bottomRows(rows) - difference.topRows(rows));
  }
  const Matrix root =
      ArrowInverse({difference * difference.transpose(), {}, {}},
                   Vector::Zero(difference.rows()))
          .shared_root();
  return Matrix(difference.transpose() * root) * root.transpose();
}

Matrix common_terms() {
  Matrix terms = Matrix::Zero(kCurveTerms, kCommonTerms);
  terms(0, 0) = 1;
  for (Index j = 0; j < kSplineTerms; ++j) {
    const double t = spline_centre(j);
    terms.row(1 + j).segment(1, 3) << 1, t, t * t;
  }
  terms.block(1, kRough, kSplineTerms, kSplineTerms - 2) =
      difference_basis(kSplineTerms, 2);
  return terms;
}

Matrix deviation_terms() {
  Matrix terms = Matrix::Zero(kCurveTerms, kCurveTerms);
  terms(0, 0) = 1;
  terms.block(1, 1, kSplineTerms, 1).setOnes();
  terms.block(1, 2, kSplineTerms, kSplineTerms - 1) =
      difference_basis(kSplineTerms, 1);
  return terms;
}

Prior spline_prior(Index shared, Index local, Index cells) {
  Prior prior{Vector::Zero(shared + local * cells), {}, {}};
  prior.precision = prior.mean;
  // Normal values, a little wider than the bids.
  prior.fix(0, 0, 100);
  prior.fix(1, std::log(1.3), 10);
  prior.fix(2, 0, 0.5);
  prior.fix(3, 0, 0.25);
  prior.learn({kRough, kSplineTerms - 2}, 10, 100, 0.5);
  if (local > 0) {
    prior.learn({shared, 1, cells, local}, 1, 10);
    prior.learn({shared + 1, 1, cells, local}, 100, 1000);
  }
  if (local > 2) prior.learn({shared + 2, local - 2, cells, local}, 100, 1000);
  return prior;
}

Vector loose_precision(const Prior& prior) {
  Vector loose = prior.precision;
  loose.segment(kRough, kSplineTerms - 2) /= kLoosening;
  return loose;
}

Vector loose_step(const Likelihood& likelihood, const ArrowInverse& inverse,
                  const Prior& prior, const Vector& loose, const Vector& par) {
  const Vector step =
      inverse.times((prior.precision - loose).cwiseProduct(par - prior.mean));
  return step / std::max(1.0, likelihood.step_ratio(step));
}

}  // namespace iqauction::ml
