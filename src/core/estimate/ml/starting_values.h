#ifndef IQAUCTION_CORE_ESTIMATE_ML_STARTING_VALUES_H_
#define IQAUCTION_CORE_ESTIMATE_ML_STARTING_VALUES_H_

#include <vector>

#include "core/estimate/ml/curve.h"

// A first, robust look at bids that share a factor.

namespace iqauction::ml {

// The `factor`'s units, lattice and nodes; and in those units, a first guess at
// its `sd` and each cell's typical bid.
struct StartingValues {
  StartingValues(const std::vector<RivalBids>& cells,
                 const FactorOptions& options, const Workers& workers);

  Factor factor;
  double sd = 0;
  double extent = 0;  // How far the most unusual auctions are from the centre.
  double tick = 0;    // The width to which bids seem to be rounded.
  // How many copies of its auction a bid has on average, as in a resample.
  double repeats = 1;
  double contrasts = 0;  // The number of bids less that of auctions.
  std::vector<double> centre;
  std::vector<double> rank;  // That of the type behind a cell's typical bid.

  // If slopes are estimated: each auction's `coordinates`, as a column; the
  // slopes of the given columns for each coordinate; and their means.
  Matrix coordinates;
  Matrix basis;
  Vector mean_columns;

 private:
  // From how far auctions are `apart` from their centres, which has a variance
  // of `noise` even with no factor. They may be `selected` by reserves.
  void lay_factor(const std::vector<double>& apart, double noise,
                  bool selected);
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_STARTING_VALUES_H_
