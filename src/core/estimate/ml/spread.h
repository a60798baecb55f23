#ifndef IQAUCTION_CORE_ESTIMATE_ML_SPREAD_H_
#define IQAUCTION_CORE_ESTIMATE_ML_SPREAD_H_

#include <vector>

#include "core/estimate/ml/curve.h"

// The distribution of the spread over its nodes, and what a node does to
// values. The nodes stay put, so that the laws of bids at them serve all
// auctions. Parameters and covariates only move their weights.

namespace iqauction::ml {

constexpr Index kSpreadSegments = 10;
constexpr Index kSpreadTerms = kSpreadSegments + 3;

// The weights of the nodes for one auction at a time. They follow Student's
// density with 7 degrees of freedom, times the exponential of a spline.
class SpreadWeights {
 public:
  // `spread` must outlive this.
  explicit SpreadWeights(const Spread& spread);

  // Turns to an auction with these covariates.
  void set(const double* covariates);

  const std::vector<double>& weight() const { return weight_; }
  // What the covariates add to the log spread.
  double index() const { return index_; }

  // Adds the derivatives of the sum of `mass` times the log weights. `out` has
  // those in the log of the scale and in the spline, and then in the slopes.
  void add_score(const double* mass, double* out) const;

 private:
  struct Term {
    double on_scale;
    double on_index;
    BSplines spline;
  };

  void compute();

  const Spread& spread_;
  const double* covariates_ = nullptr;
  double index_ = 0;
  std::vector<double> weight_;
  std::vector<Term> terms_;
};

// What the log spread `at` adds to the level of values.
double level_at(const Spread& spread, double at);

// The level and coefficients of each group there, from those at 0 in `terms`.
Vector terms_at(const Spread& spread, double at, Vector terms);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_SPREAD_H_
