#ifndef IQAUCTION_CORE_ESTIMATE_AQR_AUGMENTED_QUANTILE_H_
#define IQAUCTION_CORE_ESTIMATE_AQR_AUGMENTED_QUANTILE_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/estimate/aqr/check_loss.h"

namespace iqauction {

// Augmented quantile regression (Gimenes and Guerre). Near a level, the
// quantile of y given x at level + bandwidth t is the sum over j of t^j x'
// coef_j. Coefficients are stored term by term: coef_0, then coef_1, and so on.
class AugmentedRegression {
 public:
  struct Settings {
    Kernel kernel;
    double bandwidth;
    std::size_t terms;  // The degree plus one: from 2 to kMaxTerms.
    // Nonzero for each column whose coefficient is constant within a window.
    Span<int> steady;
  };

  // `x` is stored by column, has full rank, and has entries of order one; so
  // have the residuals of `y`. Empty `weights` mean a weight of one each.
  AugmentedRegression(Span<double> x, Span<double> y, Span<double> weights,
                      const Settings& settings);

  std::size_t terms() const { return settings_.terms; }

  struct Derivatives {
    double loss = 0;
    std::vector<double> gradient;
    std::vector<double> hessian;
  };

  // If `scores` is not null, it gets each row's derivative in each term.
  Derivatives evaluate(const CheckLoss& loss, const std::vector<double>& coef,
                       double* scores = nullptr) const;

  CheckLoss loss_at(double level, double blur) const;

  // Minimizes the loss from `coef` by damped Newton steps, and returns whether
  // they converged. If they stall at a kink, it follows the minima of ever less
  // blurred losses, down to a blur of 1e-5. It calls `poll` at each step.
  bool solve(double level, std::vector<double>& coef,
             const std::function<void()>& poll) const;

  struct Path {
    std::vector<std::vector<double>> coef;
    std::vector<int> converged;
  };

  // Solves at increasing `levels`, outwards from the one nearest to a half,
  // which starts from `start`. Each of the others starts from its neighbour.
  Path solve_path(Span<double> levels, const std::vector<double>& start,
                  const Workers& workers) const;

 private:
  bool descend(const CheckLoss& loss, int rounds, double tolerance,
               std::vector<double>& coef,
               const std::function<void()>& poll) const;
  void hold_steady(Derivatives& at) const;
  std::vector<double> damped(const Derivatives& at, const CheckLoss& loss,
                             double damping) const;
  std::vector<double> recentred(std::vector<double> coef, double step) const;

  Span<double> y_;
  Span<double> weights_;
  Settings settings_;
  std::size_t columns_;
  // The nonzero entries of x, row by row: dummies and splines are mostly zero.
  // Equal rows in a run, as an auction's are, are stored once.
  struct Run {
    std::size_t row_end;
    std::size_t entry_end;
  };
  std::vector<Run> runs_;
  std::vector<unsigned> column_;
  std::vector<double> entry_;
  std::vector<double> gram_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_AQR_AUGMENTED_QUANTILE_H_
