#ifndef IQAUCTION_CORE_ESTIMATE_ML_BINS_H_
#define IQAUCTION_CORE_ESTIMATE_ML_BINS_H_

#include <vector>

#include "core/estimate/ml/scoring.h"

// The likelihood of independent bids, as counts in bins between some of them.

namespace iqauction::ml {

// `count` has the bids below, between and above the `edge`s, whose mid-ranks
// are `rank`. Stray bids at either end are counted, but are no edge.
struct Bins {
  explicit Bins(const IndependentBids& bids);

  Vector edge;
  Vector rank;
  Vector count;
  double bids;
  Rules rules;
  double power;
  double dispersion = 1;
  // How many ordered pairs of rival bids fall in each two bins, less the
  // number that independent bids would have. Empty if the auctions are not
  // known.
  Matrix pairs;

 private:
  void count_pairs(const IndependentBids& bids);
};

// The parameters are two logits, of the chances below the first and the last
// edge of the first cell, and the coefficients of the family's terms. Those
// edges fix the curve's level and scale, so it has no constant term. No step
// can then put that cell's bids outside the support.
class BinLikelihood : public Likelihood {
 public:
  // Both must outlive this.
  BinLikelihood(const Family& family, const std::vector<Bins>& cells);

  double evaluate(const Vector& par, Vector& gradient) override;
  Arrow information() override;
  double step_ratio(const Vector& step) const override;

  // These are about the point that was last evaluated.
  double pearson(std::size_t cell) const;
  // What the covariance of rival bids adds to the variance of the gradient.
  Matrix clustering() const;
  double level() const { return cells_[0].edge[0] - scale() * low_; }
  double scale() const { return span_ / (high_ - low_); }
  const Curve& unscaled(std::size_t cell) const { return curves_[cell]; }
  // The derivatives of the level and the log of the scale.
  Matrix placement() const;

 private:
  double pin(const Vector& par, Index which, Vector& derivative) const;
  bool fill_bins(std::size_t cell);

  const Family& family_;
  const std::vector<Bins>& cells_;
  double span_;
  std::vector<Rivalry> rivalries_;
  std::vector<Curve> curves_;
  std::vector<Vector> prob_;
  std::vector<Matrix> dprob_;  // A column for each bin.
  double low_ = 0;
  double high_ = 1;
  Vector dlow_;
  Vector dhigh_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_BINS_H_
