#ifndef IQAUCTION_CORE_ESTIMATE_INTEGRATED_QUANTILE_H_
#define IQAUCTION_CORE_ESTIMATE_INTEGRATED_QUANTILE_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/curve/curve.h"
#include "core/equilibrium/auction.h"

namespace iqauction {

// Shares of the lowest and of the highest bids to leave out.
struct Trim {
  double low = 0;
  double high = 0;
};

// Sorted bids `first` up to, but not including, `last`.
struct Kept {
  std::size_t first;
  std::size_t last;
};

// The bids that trimming keeps. A run of equal bids that straddles a cut is
// kept whole, so the result does not depend on the order of the input.
// `sorted` is not empty, and the two shares add up to less than one.
Kept kept_bids(Span<double> sorted, Trim trim);

Sketch sketch_bids(Span<double> sorted, Kept kept);

// Luo and Wan's estimator: the left slopes of the greatest convex minorant of
// the integrated value quantile. Kept bids keep their ranks among all bids.
Steps integrated_quantile(Span<double> sorted, const Auction& auction,
                          Trim trim, const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_INTEGRATED_QUANTILE_H_
