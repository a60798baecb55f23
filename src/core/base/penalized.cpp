#include "core/base/penalized.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <stdexcept>

namespace iqauction {

std::vector<double> fit_penalized(Span<double> x, Span<double> y,
                                  Span<double> precision,
                                  const Penalty& penalty) {
  using Eigen::Index;
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  const auto rows = static_cast<Index>(y.size());
  const auto size = static_cast<Index>(x.size() / y.size());
  const Eigen::Map<const MatrixXd> design(x.begin(), size, rows);
  const Eigen::Map<const VectorXd> weight(precision.begin(), rows);
  const Eigen::Map<const VectorXd> response(y.begin(), rows);
  MatrixXd rough = Eigen::Map<const MatrixXd>(penalty.rough.data(), size, size);
  MatrixXd gram = Eigen::Map<const MatrixXd>(penalty.prior.data(), size, size);
  const MatrixXd weighted = design * weight.asDiagonal();
  gram += rough;
  gram.noalias() += weighted * design.transpose();
  const Eigen::LLT<MatrixXd> root(gram);
  if (root.info() != Eigen::Success) {
    throw std::runtime_error("The bids are too uneven to smooth.");
  }

  // In this basis every choice has a tridiagonal system, I + (p - 1) T.
  root.matrixL().solveInPlace(rough);
  rough.transposeInPlace();
  root.matrixL().solveInPlace(rough);
  const Eigen::Tridiagonalization<MatrixXd> basis(rough);
  const VectorXd diagonal = basis.diagonal();
  const VectorXd beside = basis.subDiagonal();
  MatrixXd moment = weighted * response;
  root.matrixL().solveInPlace(moment);
  moment.applyOnTheLeft(basis.matrixQ().transpose());

  VectorXd pivot(size);
  MatrixXd right(size, 1);
  const auto eliminate = [&](double p) {
    double score = penalty.rank * std::log(p);
    double determinant = 1;
    for (Index i = 0; i < size; ++i) {
      pivot[i] = 1 + (p - 1) * diagonal[i];
      right(i) = moment(i);
      if (i > 0) {
        const double link = (p - 1) * beside[i - 1];
        pivot[i] -= link * link / pivot[i - 1];
        right(i) -= link * right(i - 1) / pivot[i - 1];
      }
      score += right(i) * right(i) / pivot[i];
      determinant *= pivot[i];
    }
    return score - std::log(determinant);
  };
  double best = penalty.choices[0];
  double highest = -kInfinity;
  for (const double p : penalty.choices) {
    const double score = eliminate(p);
    if (score > highest) {
      highest = score;
      best = p;
    }
  }
  eliminate(best);
  for (Index i = size; i-- > 0;) {
    if (i + 1 < size) right(i) -= (best - 1) * beside[i] * right(i + 1);
    right(i) /= pivot[i];
  }
  right.applyOnTheLeft(basis.matrixQ());
  root.matrixU().solveInPlace(right);
  return {right.data(), right.data() + size};
}

}  // namespace iqauction
