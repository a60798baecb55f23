#include "core/curve/mixture.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/search.h"

namespace iqauction {

double mixture_quantile(const std::vector<Component>& components,
                        Span<double> levels, double prob) {
  // It lies between the components' own quantiles.
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  double total = 0;
  for (const Component& own : components) {
    if (!(own.weight > 0)) continue;
    const double quantile =
        own.shift + interpolate(levels, own.quantiles, prob);
    low = std::min(low, quantile);
    high = std::max(high, quantile);
    total += own.weight;
  }
  if (!(total > 0)) return std::numeric_limits<double>::quiet_NaN();
  if (prob <= 0) return low;
  if (prob >= 1 || low == high) return high;
  const auto excess = [&](double at) {
    double sum = 0;
    for (const Component& own : components) {
      sum +=
          own.weight * interpolate_last(own.quantiles, levels, at - own.shift);
    }
    return sum / total - prob;
  };
  // False position, in which an end that stays put counts for ever less.
  double under = excess(low);
  double over = excess(high);
  if (under >= 0) return low;
  int moved = 0;
  for (int step = 0; step < 100 && over > 1e-10; ++step) {
    const double at = low + (high - low) * under / (under - over);
    const double found = excess(at);
    if (std::abs(found) < 1e-10) return at;
    if (found < 0) {
      low = at;
      under = found;
      over /= moved < 0 ? 2 : 1;
    } else {
      high = at;
      over = found;
      under /= moved > 0 ? 2 : 1;
    }
    moved = found < 0 ? -1 : 1;
  }
  return high;
}

}  // namespace iqauction
