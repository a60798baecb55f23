#ifndef IQAUCTION_CORE_ESTIMATE_TILT_DIVERGENCE_H_
#define IQAUCTION_CORE_ESTIMATE_TILT_DIVERGENCE_H_

#include <cstddef>
#include <vector>

// Weights q that average one and are as near to uniform as linear constraints
// allow, in Cressie and Read's power divergence. The problem is convex, and is
// solved through its dual, which has one unknown a constraint.

namespace iqauction {

// sum(coefficient * q) >= bound. The coefficients are `tail` before `first`,
// then `local`, and then zero.
struct Constraint {
  double tail = 0;
  std::size_t first = 0;
  std::vector<double> local;
  double bound = 0;
  double multiplier = 0;

  std::size_t last() const { return first + local.size(); }
};

class DivergenceProblem {
 public:
  DivergenceProblem(std::size_t size, double rho);

  // Takes up to `steps` Newton steps from the constraints' multipliers, and
  // updates them and the weights. Returns whether it reached the optimum.
  // Neither `first` nor `last()` may decrease along `constraints`.
  bool improve(std::vector<Constraint>& constraints, int steps);

  const std::vector<double>& weights() const { return weights_; }

  // sum((rho q - q^rho + 1 - rho) / (rho (1 - rho))), or its limit.
  double divergence() const;

 private:
  // Sets the weights for the multipliers `x` of `rows`, and returns the dual
  // objective to be minimized: infinite if no weights correspond.
  double evaluate(const std::vector<Constraint>& rows,
                  const std::vector<double>& x);
  std::vector<double> hessian(const std::vector<Constraint>& rows) const;
  std::vector<double> slack(const std::vector<Constraint>& rows) const;

  double rho_;
  double level_ = 0;  // The multiplier of sum(q) = n.
  std::vector<double> weights_;
  std::vector<double> curvature_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_TILT_DIVERGENCE_H_
