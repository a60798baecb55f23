#ifndef IQAUCTION_CORE_INFER_MONOTONE_H_
#define IQAUCTION_CORE_INFER_MONOTONE_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/equilibrium/auction.h"
#include "core/estimate/integrated_quantile.h"
#include "core/infer/null_bids.h"

// The test that the integrated value quantile V_n is convex.

namespace iqauction {

struct MinorantGap {
  double size;   // In units of the local markup, and times the root of n.
  double share;  // Of the bids, at or below it.
};

// The widest gap between V_n and its minorant, among the bids that `trim`
// keeps. `auction` is in the ranks of the `sorted` bids, which are not empty.
MinorantGap minorant_gap(Span<double> sorted, const Auction& auction, Trim trim,
                         const Workers& workers);

// A cell of `size` bids in equilibrium.
struct MonotoneNull {
  NullBids bids;
  std::size_t size;
  Auction auction;
  Trim trim;
};

// Writes the gap in a simulated sample of each cell, seed by seed.
void null_gaps(const std::vector<MonotoneNull>& cells, Span<double> seeds,
               const Workers& workers, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_MONOTONE_H_
