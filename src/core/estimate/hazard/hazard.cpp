#include "core/estimate/hazard/hazard.h"

#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

// Below this, four terms of a series are exact to the last bit.
constexpr double kSmall = 1e-4;

// (1 - exp(-cara x)) / cara, which is x itself with no risk aversion.
double utility(double x, double cara) {
  const double y = cara * x;
  if (y < kSmall) return x * (1 - y / 2 * (1 - y / 3 * (1 - y / 4)));
  return -std::expm1(-y) / cara;
}

// The inverse of utility().
double amount(double u, double cara) {
  const double y = cara * u;
  if (y < kSmall) return u * (1 + y * (0.5 + y * (1.0 / 3 + y / 4)));
  return -std::log1p(-y) / cara;
}

}  // namespace

// The recursion is in the utility of the gap between bid and type. It sees only
// spacings, and exponentials only of negative numbers, so nothing can overflow.
void closed_form_types(Span<double> sorted, double rate, double cara,
                       double* type, const Workers& workers) {
  type[0] = type[1] = sorted[0];
  double gap = 0;
  for (std::size_t j = 1; j < sorted.size(); ++j) {
    if (j % kPollEvery == 0) workers.poll();
    const double width = amount(1 / static_cast<double>(j + 1), 1);
    const double kept = 1 - utility(rate * width, 1);  // (j / (j + 1))^rate
    const double step = utility(sorted[j] - sorted[j - 1], cara);
    gap = kept * (gap + step * (1 - cara * gap));
    type[j + 1] = std::max(type[j], sorted[j] - amount(gap, cara));
  }
}

void types_of_bids(Span<double> sorted, const double* type, double* out) {
  for (std::size_t j = sorted.size(); j-- > 0;) {
    const bool tied = j + 1 < sorted.size() && sorted[j] == sorted[j + 1];
    out[j] = tied ? out[j + 1] : type[j];
  }
}

}  // namespace iqauction
