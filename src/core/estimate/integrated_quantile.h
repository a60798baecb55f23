#ifndef IQAUCTION_CORE_ESTIMATE_INTEGRATED_QUANTILE_H_
#define IQAUCTION_CORE_ESTIMATE_INTEGRATED_QUANTILE_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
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

// Up to 1,025 evenly spaced order statistics of the kept bids, the first and
// the last included, with their positions from 1.
struct Sketch {
  std::vector<double> position;
  std::vector<double> bid;
};

// A step function. Step i holds sorted bids edge[i] up to edge[i + 1], which
// run from bid_low[i] to bid_high[i] and share value[i].
struct Steps {
  std::vector<double> edge;
  std::vector<double> value;
  std::vector<double> bid_low;
  std::vector<double> bid_high;
  std::size_t bids = 0;  // Trimmed ones included.
  Sketch sketch;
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
