#include "influence.h"

#include <cstddef>

namespace iqauction {

double influence(Span<double> rank, Span<double> slope, Auction auction,
                 Span<double> weight, double* out) {
  const std::size_t levels = rank.size();
  const auto share = [&](std::size_t cell) {
    return (cell < levels ? rank[cell] : 1) - (cell > 0 ? rank[cell - 1] : 0);
  };
  // The integrated value quantile is linear in the bid quantiles, and one more
  // bid below a level lowers the bid quantile there in proportion to its slope.
  const double on_mean = (1 - 1 / auction.rivals) / 2;
  double mean = 0;
  out[levels] = 0;
  for (std::size_t m = levels; m-- > 0;) {
    const double before = m > 0 ? weight[m - 1] : 0;
    const double after = m + 1 < levels ? weight[m] : 0;
    const double fall = (m > 0 ? before / share(m) : 0) -
                        (m + 1 < levels ? after / share(m + 1) : 0);
    const double on_bid = on_mean * (before + after) +
                          (rank[m] - auction.anchor) / auction.rivals * fall;
    out[m] = out[m + 1] - on_bid * slope[m];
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
