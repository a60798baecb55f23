#ifndef IQAUCTION_CORE_BASE_PENALIZED_H_
#define IQAUCTION_CORE_BASE_PENALIZED_H_

#include <cstddef>
#include <vector>

#include "core/base/span.h"

namespace iqauction {

// Weighted least squares whose coefficients c cost c' (prior + p rough) c. The
// two matrices are symmetric, stored whole, and their sum is positive definite.
struct Penalty {
  std::vector<double> prior;
  std::vector<double> rough;
  double rank;                  // That of `rough`.
  std::vector<double> choices;  // The values of p to try.
};

// The coefficients of `y` on `x`, which is stored row by row, under the choice
// with the highest marginal likelihood. `y` has the known `precision`s.
std::vector<double> fit_penalized(Span<double> x, Span<double> y,
                                  Span<double> precision,
                                  const Penalty& penalty);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_PENALIZED_H_
