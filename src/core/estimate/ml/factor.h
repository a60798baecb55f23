#ifndef IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_
#define IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_

#include <vector>

#include "core/estimate/ml/lattice.h"
#include "core/estimate/ml/scoring.h"

// The likelihood of auctions whose values share an unobserved factor.

namespace iqauction::ml {

// One group's likelihood depends on these, in this order: the level and the
// coefficients of its values; the spread, the lift and the logit of the chance
// of a gross error; the log of the factor's scale, and its spline. In a mix,
// the values of the other kinds follow.
constexpr Index kSpread = kCurveTerms;
constexpr Index kLift = kSpread + 1;
constexpr Index kGross = kLift + 1;
constexpr Index kScale = kGross + 1;
constexpr Index kFactorSegments = 16;
constexpr Index kOwn = kScale + kFactorSegments + 3;

// Where the parameters of a kind's values start.
constexpr Index kind_start(Index kind) {
  return kind == 0 ? 0 : kOwn + (kind - 1) * kCurveTerms;
}

// Those of a group are `shared` times the first parameters plus `local` times
// its own block. The log of the factor's chances is minus half the square of
// its ratio to the scale, plus `spline` times its coefficients.
struct Layout {
  Matrix shared;
  Matrix local;
  Matrix spline;  // Empty if the factor is always 0.

  Index size() const { return shared.rows(); }
  Index kinds() const { return (size() - kOwn) / kCurveTerms + 1; }
  Vector own(const Vector& par, std::size_t group) const;
  // Those of `own` that are about each kind's values.
  Vector curves(const Vector& own) const;
};

class FactorLikelihood : public Likelihood {
 public:
  // `factor` has the lattice and the nodes. All must outlive this.
  FactorLikelihood(const Layout& layout, const std::vector<Lattice>& lattices,
                   const std::vector<Rivals>& rivals, const Family& family,
                   Factor factor, const Workers& workers);

  double evaluate(const Vector& par, Vector& gradient) override;
  // The outer product of the scores. It costs several evaluations, so with many
  // auctions it is kept until the next refresh.
  Arrow information() override;
  double reach(const Vector& step) const override;
  bool refresh() override { return stale_ = true; }

  // These are about the point that was last evaluated.
  Arrow outer_product();
  const Factor& factor() const { return factor_; }
  // The derivatives of the log of the factor's chances, a row each.
  const Rows& factor_scores() const { return scores_; }

 private:
  struct Task {
    std::size_t group;
    std::size_t first;
    std::size_t last;
  };
  class Tally;

  void set_factor(const Vector& own);
  double pull_to_zero(Vector& derivative) const;

  const Layout& layout_;
  const std::vector<Lattice>& lattices_;
  const std::vector<Rivals>& rivals_;
  const Family& family_;
  Factor factor_;
  const Workers& workers_;
  Rows scores_;
  std::vector<std::vector<Law>> laws_;
  std::vector<std::vector<Window>> windows_;
  std::vector<Task> tasks_;
  std::size_t auctions_ = 0;
  bool stale_ = true;
  Arrow kept_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_
