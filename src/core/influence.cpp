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

}  // namespace iqauction
