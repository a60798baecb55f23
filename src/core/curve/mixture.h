#ifndef IQAUCTION_CORE_CURVE_MIXTURE_H_
#define IQAUCTION_CORE_CURVE_MIXTURE_H_

#include <vector>

#include "core/base/span.h"

// Quantiles of a mixture of shifted distributions.

namespace iqauction {

// A distribution with these increasing `quantiles`, each plus `shift`, and its
// `weight` in a mixture.
struct Component {
  Span<double> quantiles;
  double shift;
  double weight;
};

// The quantile at `prob` of the mixture of `components`, whose quantiles are
// all at the `levels`, from 0 to 1. It is NaN unless some weight is positive.
double mixture_quantile(const std::vector<Component>& components,
                        Span<double> levels, double prob);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_MIXTURE_H_
