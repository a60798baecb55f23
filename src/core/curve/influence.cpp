#include "core/curve/influence.h"

#include <cstddef>

namespace iqauction {

double influence(const Levels& at, Span<double> weight, double* out) {
  const std::size_t levels = at.rank.size();
  const auto share = [&](std::size_t cell) {
    return (cell < levels ? at.share[cell] : 1) -
           (cell > 0 ? at.share[cell - 1] : 0);
  };
  // Over a cell, Q = B + lever B' has the mean (B0 + B1) / 2 + (lever0 +
  // lever1) (B1 - B0) / (2 width). And one more bid below a level lowers the
  // bid quantile there in proportion to the spacing.
  const auto on_rise = [&](std::size_t i) {
    return weight[i] * (at.lever[i] + at.lever[i + 1]) /
           (at.rank[i + 1] - at.rank[i]);
  };
  double mean = 0;
  double from_above = 0;
  out[levels] = 0;
  for (std::size_t m = levels; m-- > 0;) {
    const double rise = m > 0 ? on_rise(m - 1) : 0;
    const double flat = m > 0 ? weight[m - 1] : 0;
    out[m] = out[m + 1] - (flat + rise + from_above) / 2 * at.spacing[m];
    from_above = flat - rise;
    mean += share(m) * out[m];
  }
  double variance = 0;
  for (std::size_t cell = 0; cell <= levels; ++cell) {
    out[cell] -= mean;
    variance += share(cell) * out[cell] * out[cell];
  }
  return variance;
}

std::vector<double> cell_pairs(Span<int> cell, Span<int> unit,
                               std::size_t cells) {
  std::vector<double> pairs(cells * cells);
  std::vector<double> count(cells);
  std::vector<std::size_t> seen;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const auto own = static_cast<std::size_t>(cell[i]) - 1;
    if (count.at(own)++ == 0) seen.push_back(own);
    if (i + 1 < cell.size() && unit[i + 1] == unit[i]) continue;
    for (const std::size_t a : seen) {
      for (const std::size_t b : seen) {
        pairs[a * cells + b] += count[a] * count[b];
      }
    }
    for (const std::size_t a : seen) count[a] = 0;
    seen.clear();
  }
  return pairs;
}

}  // namespace iqauction
