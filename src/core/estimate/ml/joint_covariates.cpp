#include "core/estimate/ml/joint_covariates.h"

#include <cmath>

namespace iqauction::ml {

JointCovariates::JointCovariates(const Covariates& given,
                                 const Workers& workers)
    : given_(given), workers_(workers) {
  const auto count = static_cast<double>(given.rows);
  std::vector<double> weight(given.rows, 1);
  mean_ = column_sums(weight) / count;
  const Matrix root = orthonormal(gram(weight));
  const Matrix inverse = root * root.transpose();
  const Vector centre = inverse * mean_;
  const double least = centre.dot(mean_) + 1 / count;
  for (std::size_t i = 0; i < weight.size(); ++i) {
    double leverage = least;
    for_each(i, [&](Index column, double x) {
      leverage -= 2 * x * centre[column];
      for_each(i, [&](Index row, double y) {
        leverage += x * y * inverse(row, column);
      });
    });
    weight[i] = leverage;
  }
  basis_ = orthonormal(gram(weight));
}

Vector JointCovariates::column_sums(const std::vector<double>& weight) const {
  Vector sums = Vector::Zero(static_cast<Index>(given_.columns));
  for (std::size_t i = 0; i < weight.size(); ++i) {
    for_each(i, [&](Index column, double x) { sums[column] += weight[i] * x; });
  }
  return sums;
}

Matrix JointCovariates::gram(const std::vector<double>& weight) const {
  const Vector sums = column_sums(weight);
  const Vector apart = as_vector(weight).sum() * mean_ - sums;
  Matrix out = mean_.lazyProduct(apart.transpose()) -
               sums.lazyProduct(mean_.transpose());
  for (std::size_t i = 0; i < weight.size(); ++i) {
    if (i % 1024 == 0) workers_.poll();
    for_each(i, [&](Index column, double x) {
      for_each(i, [&](Index row, double y) {
        out(row, column) += weight[i] * x * y;
      });
    });
  }
  return out;
}

// By Gram and Schmidt, passing over columns that repeat earlier ones.
Matrix JointCovariates::orthonormal(const Matrix& gram) const {
  Matrix basis = Matrix::Zero(gram.rows(), gram.cols());
  Index rank = 0;
  for (Index j = 0; j < gram.cols(); ++j) {
    workers_.poll();
    const auto known = basis.topLeftCorner(j, rank);
    const Vector along = known.transpose() * gram.col(j).head(j);
    const double left = gram(j, j) - along.squaredNorm();
    if (!(left > 1e-9 * gram(j, j) + 1e-12)) continue;
    basis.col(rank).head(j) = -(known * along);
    basis(j, rank) = 1;
    basis.col(rank++) /= std::sqrt(left);
  }
  return basis.leftCols(rank);
}

std::vector<double> JointCovariates::effects(const Vector& coef) const {
  const Vector slopes = basis_ * coef;
  std::vector<double> out(given_.rows, -slopes.dot(mean_));
  for (std::size_t i = 0; i < out.size(); ++i) {
    for_each(i, [&](Index column, double x) { out[i] += x * slopes[column]; });
  }
  return out;
}

Matrix JointCovariates::coordinates() const {
  Matrix out = Vector(-(basis_.transpose() * mean_))
                   .replicate(1, static_cast<Index>(given_.rows));
  for (std::size_t i = 0; i < given_.rows; ++i) {
    for_each(i, [&](Index column, double x) {
      out.col(static_cast<Index>(i)) += x * basis_.row(column);
    });
  }
  return out;
}

Vector JointCovariates::sum(const std::vector<double>& weight) const {
  return basis_.transpose() *
         Vector(column_sums(weight) - as_vector(weight).sum() * mean_);
}

Matrix JointCovariates::outer(const std::vector<double>& weight) const {
  const Matrix half = gram(weight) * basis_;
  workers_.poll();
  return basis_.transpose() * half;
}

}  // namespace iqauction::ml
