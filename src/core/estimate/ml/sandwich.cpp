#include "core/estimate/ml/sandwich.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace iqauction::ml {
namespace {

// The symmetric part of `matrix`, with `f` applied to its eigenvalues.
Matrix with_eigenvalues(const Matrix& matrix, double (*f)(double)) {
  if (matrix.size() == 0) return matrix;
  const Eigen::SelfAdjointEigenSolver<Matrix> parts(
      Matrix((matrix + matrix.transpose()) / 2));
  Matrix scaled = parts.eigenvectors();
  for (Index j = 0; j < scaled.cols(); ++j) {
    scaled.col(j) *= f(parts.eigenvalues()[j]);
  }
  return scaled * parts.eigenvectors().transpose();
}

// The curvature is itself noisy, so no direction gets errors that are too far
// from the model's.
Matrix bounded_inverse(const Matrix& curvature) {
  return with_eigenvalues(
      curvature, [](double x) { return 1 / std::clamp(x, 1.0 / 3, 1.5); });
}

class Curvature {
 public:
  Curvature(Likelihood& likelihood, const Vector& par, const Errors& errors,
            const Vector& precision)
      : likelihood_(likelihood),
        par_(par),
        errors_(errors),
        precision_(precision) {
    likelihood_.evaluate(par_, gradient_);
  }

  Arrow measure() {
    // Each direction costs two evaluations. Any beyond these are those of
    // many fixed effects or groups, which are left to the model.
    constexpr Index kMost = 200;
    const Index shared = errors_.shared.cols();
    const Index local = errors_.local.empty() ? 0 : errors_.local[0].cols();
    const std::size_t blocks = errors_.local.size();
    Arrow out{Matrix::Identity(shared, shared),
              {blocks, Matrix::Zero(local, shared)},
              {blocks, Matrix::Identity(local, local)}};
    const Index measured = std::min(shared, kMost);
    for (Index j = 0; j < measured; ++j) {
      Vector step(par_.size());
      step.head(shared) = errors_.shared.col(j);
      for (std::size_t b = 0; b < blocks; ++b) {
        block(step, b) = errors_.along[b].col(j);
      }
      Vector fall;
      if (!fall_along(step, fall)) continue;
      out.shared.col(j) = errors_.shared.transpose() * fall.head(shared);
      for (std::size_t b = 0; b < blocks; ++b) {
        out.shared.col(j) += errors_.along[b].transpose() * block(fall, b);
        out.cross[b].col(j) = errors_.local[b].transpose() * block(fall, b);
      }
    }
    out.shared.topRightCorner(measured, shared - measured) =
        out.shared.bottomLeftCorner(shared - measured, measured).transpose();
    // Blocks meet only through the shared parameters, so all move at once.
    for (Index j = 0; j < local; ++j) {
      Vector step = Vector::Zero(par_.size());
      for (std::size_t b = 0; b < blocks; ++b) {
        block(step, b) = errors_.local[b].col(j);
      }
      Vector fall;
      if (!fall_along(step, fall)) continue;
      for (std::size_t b = 0; b < blocks; ++b) {
        out.local[b].col(j) = errors_.local[b].transpose() * block(fall, b);
      }
    }
    likelihood_.evaluate(par_, gradient_);
    return out;
  }

 private:
  Eigen::VectorBlock<Vector> block(Vector& x, std::size_t b) const {
    const Index size = errors_.local[b].rows();
    return x.segment(errors_.shared.rows() + size * static_cast<Index>(b),
                     size);
  }

  // Finds how fast the gradient falls along `step`, over a stretch that is long
  // enough to pass over kinks. Returns false if there is no likelihood.
  bool fall_along(const Vector& step, Vector& fall) {
    const double part = 0.7 / std::max(1.0, 2 * likelihood_.step_ratio(step));
    Vector before;
    Vector after;
    if (!std::isfinite(likelihood_.approximate(par_ - part * step, before) +
                       likelihood_.approximate(par_ + part * step, after))) {
      return false;
    }
    fall = (before - after) / (2 * part) + precision_.cwiseProduct(step);
    return true;
  }

  Likelihood& likelihood_;
  const Vector& par_;
  const Errors& errors_;
  const Vector& precision_;
  Vector gradient_;
};

}  // namespace

Errors model_errors(const ArrowInverse& inverse) {
  Errors errors{inverse.shared_root(), {}, {}};
  for (std::size_t b = 0; b < inverse.blocks(); ++b) {
    errors.along.emplace_back(inverse.pull(b) * errors.shared);
    errors.local.push_back(inverse.local_root(b));
  }
  return errors;
}

Arrow relative_curvature(Likelihood& likelihood, const Vector& par,
                         const ArrowInverse& inverse, const Vector& precision) {
  return Curvature(likelihood, par, model_errors(inverse), precision).measure();
}

// Along the model's errors the gradient has unit variance, and the optimum
// moves by the inverse of the curvature times it. The blocks are eliminated
// first. What the shared errors do not explain of a block's is taken to be
// independent of the other blocks'.
Errors sandwich_errors(const ArrowInverse& inverse, const Arrow& curvature) {
  Errors errors = model_errors(inverse);
  const Index shared = curvature.shared.rows();
  std::vector<Matrix> inverses;
  std::vector<Matrix> pulls;
  Matrix added = Matrix::Zero(shared, shared);
  for (std::size_t b = 0; b < curvature.local.size(); ++b) {
    inverses.push_back(bounded_inverse(curvature.local[b]));
    pulls.emplace_back(inverses[b] * curvature.cross[b]);
    added += pulls[b].transpose() * pulls[b];
  }
  // The noise of many blocks adds up, so together they may add only so much.
  const Matrix shrink = with_eigenvalues(
      added, [](double x) { return std::sqrt(0.5 / std::max(x, 0.5)); });
  Matrix left = curvature.shared;
  Matrix variance = Matrix::Identity(shared, shared);
  for (std::size_t b = 0; b < pulls.size(); ++b) {
    pulls[b] = Matrix(pulls[b] * shrink);
    left -= Matrix(curvature.cross[b] * shrink).transpose() * pulls[b];
    variance += pulls[b].transpose() * pulls[b];
  }
  const Matrix whiten =
      ArrowInverse({variance, {}, {}}, Vector::Zero(shared)).shared_root();
  const Matrix move = Matrix(bounded_inverse(left) * variance) * whiten;
  for (std::size_t b = 0; b < pulls.size(); ++b) {
    const Matrix known = -(pulls[b] * whiten);
    const Matrix own = Matrix(inverses[b] * known) - Matrix(pulls[b] * move);
    errors.along[b] =
        Matrix(errors.along[b] * move) + Matrix(errors.local[b] * own);
    const Matrix rest = Matrix::Identity(known.rows(), known.rows()) -
                        Matrix(known * known.transpose());
    errors.local[b] =
        Matrix(errors.local[b] * inverses[b]) * covariance_root(rest);
  }
  errors.shared = Matrix(errors.shared * move);
  return errors;
}

Matrix covariance_root(const Matrix& covariance) {
  return with_eigenvalues(covariance,
                          [](double x) { return std::sqrt(std::max(x, 0.0)); });
}

}  // namespace iqauction::ml
