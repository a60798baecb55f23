#ifndef IQAUCTION_CORE_ESTIMATE_ML_JOINT_COVARIATES_H_
#define IQAUCTION_CORE_ESTIMATE_ML_JOINT_COVARIATES_H_

#include <cstddef>
#include <vector>

#include "core/estimate/ml/curve.h"

// The covariates of auctions, in coordinates that depend only on what they
// span. A fit is then the same however its formula is written.
//
// The coordinates are centred, and orthonormal when auctions are weighted by
// their leverage. One unit is then about one unit in the effect of a factor's
// level, or of a standard deviation of a number.

namespace iqauction::ml {

class JointCovariates {
 public:
  // The arguments must outlive this.
  JointCovariates(const Covariates& given, const Workers& workers);

  Index size() const { return basis_.cols(); }
  // The slopes of the given columns for each coordinate, and their means.
  const Matrix& basis() const { return basis_; }
  const Vector& mean() const { return mean_; }

  // Each auction's effect, for the coefficients `coef` of the coordinates.
  std::vector<double> effects(const Vector& coef) const;

  // The coordinates of each auction, as a column.
  Matrix coordinates() const;

  // Sums over auctions of the coordinates times a `weight`, and of their outer
  // product times it.
  Vector sum(const std::vector<double>& weight) const;
  Matrix outer(const std::vector<double>& weight) const;

  // Calls `visit(column, x)` for the given columns of an auction that are not
  // 0.
  template <typename Visit>
  void for_each(std::size_t i, Visit visit) const {
    const std::size_t count = given_.rows;
    Index column = 0;
    for (std::size_t at = i; at < given_.dense.size(); at += count, ++column) {
      if (given_.dense[at] != 0) visit(column, given_.dense[at]);
    }
    for (std::size_t at = i; at < given_.ones.size(); at += count) {
      visit(Index{given_.ones[at] - 1}, 1.0);
    }
  }

 private:
  // Those sums for the given columns, less their means in the second.
  Vector column_sums(const std::vector<double>& weight) const;
  Matrix gram(const std::vector<double>& weight) const;
  Matrix orthonormal(const Matrix& gram) const;

  const Covariates& given_;
  const Workers& workers_;
  Vector mean_;
  Matrix basis_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_JOINT_COVARIATES_H_
