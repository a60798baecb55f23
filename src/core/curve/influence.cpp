#include "core/curve/influence.h"

#include <algorithm>
#include <cstddef>

namespace iqauction {
namespace {

// Calls `visit(bin, influence, share)` for the bins that `weight` reaches,
// from the top down. Those above them have none, and those below that of the
// lowest.
//
// Over a bin, Q = B + lever B' has the mean (B0 + B1) / 2 + (lever0 + lever1)
// (B1 - B0) / (2 width). And one more bid below a level lowers the bid quantile
// there in proportion to the spacing.
template <typename Visit>
void visit_influences(const Levels& at, std::size_t first, Span<double> weight,
                      Visit visit) {
  double own = 0;
  double from_above = 0;
  for (std::size_t m = first + weight.size(); m > first; --m) {
    const double flat = weight[m - 1 - first];
    const double rise =
        flat * (at.lever[m - 1] + at.lever[m]) / (at.rank[m] - at.rank[m - 1]);
    own -= (flat + rise + from_above) / 2 * at.spacing[m];
    from_above = flat - rise;
    visit(m, own, at.share[m] - at.share[m - 1]);
  }
  visit(first, own - from_above / 2 * at.spacing[first], at.share[first]);
}

}  // namespace

double influence(const Levels& at, Span<double> weight, double* out) {
  const std::size_t levels = at.rank.size();
  double mean = 0;
  out[levels] = 0;
  visit_influences(at, 0, weight,
                   [&](std::size_t bin, double own, double share) {
                     out[bin] = own;
                     mean += share * own;
                   });
  double variance = 0;
  for (std::size_t bin = 0; bin <= levels; ++bin) {
    out[bin] -= mean;
    const double share =
        (bin < levels ? at.share[bin] : 1) - (bin > 0 ? at.share[bin - 1] : 0);
    variance += share * out[bin] * out[bin];
  }
  return variance;
}

double influence_variance(const Levels& at, std::size_t first,
                          Span<double> weight) {
  double mean = 0;
  double square = 0;
  visit_influences(at, first, weight,
                   [&](std::size_t, double own, double share) {
                     mean += share * own;
                     square += share * own * own;
                   });
  if (mean * mean < 0.999 * square) return square - mean * mean;
  // Where few bids reach the window, that difference would be mostly rounding.
  double variance = (1 - at.share[first + weight.size()]) * mean * mean;
  visit_influences(at, first, weight,
                   [&](std::size_t, double own, double share) {
                     variance += share * (own - mean) * (own - mean);
                   });
  return variance;
}

std::vector<double> bin_pairs(Span<int> bin, Span<int> unit, std::size_t bins) {
  std::vector<double> pairs(bins * bins);
  std::vector<double> count(bins);
  std::vector<std::size_t> seen;
  for (std::size_t i = 0; i < bin.size(); ++i) {
    const auto own = static_cast<std::size_t>(bin[i]) - 1;
    if (count.at(own)++ == 0) seen.push_back(own);
    if (i + 1 < bin.size() && unit[i + 1] == unit[i]) continue;
    for (const std::size_t a : seen) {
      for (const std::size_t b : seen) {
        pairs[a * bins + b] += count[a] * count[b];
      }
    }
    for (const std::size_t a : seen) count[a] = 0;
    seen.clear();
  }
  return pairs;
}

}  // namespace iqauction
