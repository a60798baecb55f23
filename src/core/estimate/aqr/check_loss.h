#ifndef IQAUCTION_CORE_ESTIMATE_AQR_CHECK_LOSS_H_
#define IQAUCTION_CORE_ESTIMATE_AQR_CHECK_LOSS_H_

#include <array>
#include <cstddef>

#include "core/base/kernel.h"

namespace iqauction {

constexpr std::size_t kMaxTerms = 4;  // A cubic.
using Terms = std::array<double, kMaxTerms>;

// Some bids' part in the loss, and its derivatives in the coefficients of q.
struct LossPart {
  double loss = 0;
  Terms gradient{};
  bool curved = false;
  std::array<double, 2 * kMaxTerms - 1> hessian{};  // Entry (j, l) is at j + l.
};

// The integral over t of rho_{level + bandwidth t}(y - q(t)) K(t), for a
// polynomial q, where rho is the check function and level + bandwidth t stays
// in [0, 1]. It is exact, and smooth in q wherever y - q has simple roots.
//
// It has a kink where q is y throughout. A positive `blur` rounds that off, by
// averaging the loss over y - blur to y + blur.
class CheckLoss {
 public:
  CheckLoss(const Kernel& kernel, double level, double bandwidth,
            std::size_t terms, double blur);

  // Adds `weight` times the part of the bid `y` to `sum`, and returns what that
  // adds to the gradient. The loss is less a constant that depends on y alone,
  // so that a wild bid does not drown the differences between one q and
  // another.
  Terms add(double y, const Terms& q, double weight, LossPart& sum) const;

  // The integral of t^power K(t) over the window.
  double moment(std::size_t power) const { return whole_.at(power); }

 private:
  using Moments = std::array<double, 2 * kMaxTerms>;

  // The first `count` integrals of t^j K(t) over the t at which q is above y.
  // Adds `weight` times the curvature at each crossing to `sum`.
  Moments above(double y, const Terms& q, std::size_t count, double weight,
                LossPart& sum) const;
  Terms add_blurred(double y, const Terms& q, double weight,
                    LossPart& sum) const;

  Polynomial kernel_;
  std::size_t terms_;
  double blur_;
  double from_;
  double to_;
  std::array<Polynomial, 2 * kMaxTerms> integral_;  // From t to the end.
  Moments whole_{};
  Terms at_level_{};  // The integrals of t^j (level + bandwidth t) K(t).
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_AQR_CHECK_LOSS_H_
