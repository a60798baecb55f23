#ifndef IQAUCTION_CORE_CURVE_INFLUENCE_H_
#define IQAUCTION_CORE_CURVE_INFLUENCE_H_

#include <cstddef>
#include <vector>

#include "core/base/span.h"

// Sampling error of estimates that are linear, to first order, in the value
// quantile function. Increasing levels `rank` cut the bids into rank.size() + 1
// bins: those between the levels, and one beyond each end.

namespace iqauction {

// The truth at each level.
struct Levels {
  Span<double> rank;
  Span<double> share;    // The share of observed bids below it.
  Span<double> spacing;  // The slope of the bid in that share.
  Span<double> lever;    // The markup over the slope of the bid in the rank.
};

// Writes the influence of a bid in each bin on the estimate that puts
// `weight` on the mean value quantile between each pair of levels. The
// influences have mean zero; their variance is returned, and is n times the
// estimate's variance when n bids are independent.
double influence(const Levels& at, Span<double> weight, double* out);

// That variance alone, for weights on the intervals from `first` on, and none
// on any others.
double influence_variance(const Levels& at, std::size_t first,
                          Span<double> weight);

// A `bins` by `bins` matrix that counts the ordered pairs of bids in one
// auction, a bid with itself included, by the bins that they fall in. `bin`
// runs from 1, and the bids of an auction are next to each other in `unit`.
std::vector<double> bin_pairs(Span<int> bin, Span<int> unit, std::size_t bins);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_INFLUENCE_H_
