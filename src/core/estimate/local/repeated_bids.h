#ifndef IQAUCTION_CORE_ESTIMATE_LOCAL_REPEATED_BIDS_H_
#define IQAUCTION_CORE_ESTIMATE_LOCAL_REPEATED_BIDS_H_

#include <cstddef>
#include <vector>

#include "core/equilibrium/auction.h"
#include "core/estimate/integrated_quantile.h"

namespace iqauction {

struct WeightedBid {
  double bid;
  double weight;
};

// The quantiles of weighted bids at 1 / n, ..., 1. A local fit has far fewer
// bids than n, so each is stored once, and no work here grows with n.
class RepeatedBids {
 public:
  // `bids` has some weight, and no NaN.
  RepeatedBids(std::vector<WeightedBid> bids, std::size_t n);

  // What integrated_quantile() makes of the n quantiles.
  Steps steps(const Auction& auction, Trim trim) const;

 private:
  // Which of `bid_` is the quantile `index`, from 0.
  std::size_t run_of(std::size_t index) const;
  double before(std::size_t first, std::size_t last) const;

  std::vector<double> bid_;  // Strictly increasing.
  // Bid i is quantiles edge_[i] up to, but not including, edge_[i + 1].
  std::vector<std::size_t> edge_{0};
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_LOCAL_REPEATED_BIDS_H_
