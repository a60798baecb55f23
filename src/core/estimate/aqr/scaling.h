#ifndef IQAUCTION_CORE_ESTIMATE_AQR_SCALING_H_
#define IQAUCTION_CORE_ESTIMATE_AQR_SCALING_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "core/base/span.h"

// Data in the units that AugmentedRegression needs, and a start for it. Designs
// are stored by column.

namespace iqauction {

struct ScaledRegression {
  // An intercept and the given columns, each less its `shift`, over its `size`.
  std::vector<double> x;
  std::vector<double> shift;
  std::vector<double> size;
  // Nonzero for a column with too few rows for a polynomial of its own.
  std::vector<int> steady;
  // The response less `offset`, over `scale`.
  std::vector<double> y;
  double offset = 0;
  double scale = 1;
  // Huber's regression of `y` on `x`, and its residuals in the original units.
  std::vector<double> start;
  std::vector<double> residual;
};

// The columns of `x` are independent of each other and of a constant, and `y`
// is not constant. `terms` is the degree of the polynomial plus one.
ScaledRegression scale_regression(Span<double> x, Span<double> y,
                                  std::size_t terms,
                                  const std::function<void()>& poll);

// The columns of `x`, which has `rows` rows, that are independent of a constant
// and of those before them, by the tolerance of R's lm().
std::vector<std::size_t> independent_columns(Span<double> x, std::size_t rows);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_AQR_SCALING_H_
