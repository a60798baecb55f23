#ifndef IQAUCTION_CORE_ESTIMATE_ML_SCORING_H_
#define IQAUCTION_CORE_ESTIMATE_ML_SCORING_H_

#include <functional>
#include <vector>

#include "core/estimate/ml/curve.h"

// The optimizer of every likelihood: scoring under a normal prior, some of
// whose precisions are learned from the data.

namespace iqauction::ml {

// A symmetric matrix over some shared parameters and then blocks of local ones,
// which meet only through the shared. Its cost is linear in the blocks.
struct Arrow {
  Matrix shared;
  std::vector<Matrix> cross;  // Local rows, shared columns.
  std::vector<Matrix> local;
};

// The inverse of an Arrow plus a positive diagonal.
class ArrowInverse {
 public:
  ArrowInverse(const Arrow& matrix, const Vector& diagonal);

  Vector times(const Vector& x) const;
  Vector diagonal() const;
  // The effective number of parameters, if the diagonal is this `precision`.
  double df(const Vector& precision) const {
    return static_cast<double>(precision.size()) - precision.dot(diagonal());
  }
  std::size_t blocks() const { return pull_.size(); }
  double log_determinant() const { return log_determinant_; }

  // With independent unit errors u and v, the shared parameters vary as
  // shared_root() u, and a block as pull() times that plus local_root() v.
  const Matrix& shared_root() const { return shared_root_; }
  const Matrix& pull(std::size_t block) const { return pull_[block]; }
  const Matrix& local_root(std::size_t block) const { return root_[block]; }

 private:
  Matrix inverse_root(Matrix matrix);

  Matrix shared_root_;
  std::vector<Matrix> pull_;
  std::vector<Matrix> root_;
  double log_determinant_ = 0;
};

class Likelihood {
 public:
  virtual ~Likelihood() = default;

  // The log likelihood, or minus infinity where there is none.
  virtual double evaluate(const Vector& par, Vector& gradient) = 0;

  // The same, or as good near the point that was last evaluated and quicker.
  virtual double approximate(const Vector& par, Vector& gradient) {
    return evaluate(par, gradient);
  }

  // At the point that was last evaluated.
  virtual Arrow information() = 0;

  // The length of `step` over that of the longest that is safe to try.
  virtual double step_ratio(const Vector& step) const = 0;

  // A likelihood may neglect terms that were negligible at some earlier point.
  // If so it returns true, and the next evaluation decides afresh.
  virtual bool refresh() { return false; }
};

// Parameters with one precision, which is learned. Without evidence it tends to
// `usual`, and it never falls below `least`.
struct Ridge {
  std::vector<Index> members;
  double usual;
  double least;
};

// `copies` runs of `size` parameters from `first`, which start `stride` apart.
struct Runs {
  Index first;
  Index size;
  Index copies = 1;
  Index stride = 0;
};

struct Prior {
  void fix(Index i, double centre, double sd);
  // Adds a ridge whose precision is `start` at first.
  void learn(const Runs& runs, double start, double usual, double least = 0.02);

  Vector mean;
  Vector precision;
  std::vector<Ridge> ridges;
};

// `memory` is how many past steps correct the information, as in L-BFGS; it
// helps where that is not the curvature. The search ends when `abandon` is true
// of an iteration.
struct Search {
  int iterations = 30;
  std::size_t memory = 0;
  double damping = 0;
  bool near = false;  // Whether the start is the optimum of a similar problem.
  std::function<bool(int)> abandon = [](int) { return false; };
};

// `posterior` adds the log of the prior's kernel to the `log_likelihood`.
struct Optimum {
  Vector par;
  double log_likelihood = -kInfinity;
  double posterior = -kInfinity;
  int iterations = 0;
  bool converged = false;
};

// Leaves `likelihood` evaluated at the optimum, and the learned precisions in
// `prior`.
Optimum maximize(Likelihood& likelihood, Prior& prior, const Vector& start,
                 const Search& search);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_SCORING_H_
