#ifndef IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_
#define IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_

#include <vector>

#include "core/estimate/ml/layout.h"
#include "core/estimate/ml/weights.h"

// The likelihood of auctions whose values share an unobserved factor.

namespace iqauction::ml {

// The scores of an even sample of a cell's `auctions` in its terms, a column
// each. Each has this `weight` in the likelihood.
struct Scores {
  std::vector<std::size_t> auctions;
  Matrix columns;
  double weight = 1;
};

class FactorLikelihood : public Likelihood {
 public:
  // `factor` is the starting one, with or without its spread. The cells' mixes
  // are ignored if the `design` has no groups. The `workers` must outlive this.
  FactorLikelihood(const std::vector<RivalBids>& cells,
                   const StartingValues& starting, Factor factor,
                   const Design& design, const Workers& workers);

  // That of an even sample of about `most` of the auctions. If it is `scaled`,
  // they count as much as all do.
  FactorLikelihood sample(std::size_t most, bool scaled) const;

  double evaluate(const Vector& par, Vector& gradient) override;
  double approximate(const Vector& par, Vector& gradient) override;
  // The outer product of the scores. It costs several evaluations, so with many
  // auctions it is from a sample, and is kept until the next refresh.
  Arrow information() override;
  double step_ratio(const Vector& step) const override;
  bool refresh() override { return stale_ = true; }

  std::size_t auctions() const { return auctions_; }
  const Layout& layout() const { return layout_; }
  const Family& family() const { return family_; }
  const std::vector<Cell>& cells() const { return cells_; }

  // The spread with these `terms` of the layout.
  Spread spread_for(const Vector& terms) const;

  // These are about the point that was last evaluated. The scores are those of
  // about `most` auctions at most.
  std::vector<Scores> scores(std::size_t most) const;
  Arrow outer_product(const std::vector<Scores>& scores) const;
  bool holds_tail_back() const;
  const Factor& factor() const { return factor_; }
  // The derivatives of the log of the factor's chances, a row each.
  const Rows& factor_scores() const { return scores_; }

 private:
  struct Task {
    std::size_t cell;
    std::size_t first;
    std::size_t last;
  };
  // Half the sum of the squares of their `size`s comes off the likelihood.
  // Their `slopes` in the terms have a column each.
  struct Penalties {
    Vector size;
    Matrix slopes;
  };
  class Tally;

  void set_tasks();
  std::size_t sample_size(std::size_t cell, std::size_t most) const;
  void set_factor(const Vector& terms);
  Penalties mean_penalty() const;
  Penalties tail_penalties(std::size_t cell, const Vector& terms) const;
  bool set_laws(const Matrix& terms, bool exact);
  void narrow_windows();
  double sum_auctions(Vector& gradient) const;

  Layout layout_;
  Family family_;
  Factor factor_;
  const Workers& workers_;
  std::vector<Cell> cells_;
  std::vector<Task> tasks_;
  std::size_t auctions_ = 0;
  Rows scores_;
  std::vector<Penalties> tails_;
  double on_scale_ = 1;  // Of the log of the spread's scale, in its term.
  bool stale_ = true;
  Arrow kept_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_FACTOR_H_
