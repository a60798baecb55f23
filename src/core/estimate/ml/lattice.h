#ifndef IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/ml.h"

// Auctions whose bids share a factor. Bids and factor are rounded to one
// lattice, so that the factor can be summed out.
//
// A bid in bin c is c steps from the origin, and a factor in bin m is m steps
// from its `first`. The bid's own part is then in bin m - c, and falls as that
// number rises.

namespace iqauction::ml {

// The bins from `from`, and before `to`.
struct Window {
  int from = 0;
  int to = 0;

  int size() const { return to - from; }
  bool empty() const { return to <= from; }
  // Grows to hold `other` too.
  void cover(const Window& other) {
    if (other.empty()) return;
    *this = empty()
                ? other
                : Window{std::min(from, other.from), std::max(to, other.to)};
  }
};

// One bidder count's or mix's auctions, in an order that does not depend on the
// data's. Auction a has the `entries` from `start[a]` to `start[a + 1]`, in the
// order of their bins.
struct Lattice {
  // `group` counts only the groups that bid in the mix, from 0.
  struct Entry {
    int bin;
    int group;
  };

  // Gross errors centre on `middle`, and all that are far enough off are alike.
  Lattice(const RivalBids& bids, const Factor& factor, double middle);

  // Spreads each bid at random over `width` bins, the same way every time. A
  // curve could otherwise put spikes on the round numbers.
  void dither(double width);

  // An even sample of `count` of its auctions.
  Lattice sample(std::size_t count) const;

  std::size_t auctions() const { return start.size() - 1; }
  Span<Entry> bids(std::size_t auction) const {
    return {entries.data() + start[auction],
            start[auction + 1] - start[auction]};
  }
  const double* covariates_of(std::size_t auction) const {
    return covariates.data() + auction * (covariates.size() / auctions());
  }

  std::vector<std::size_t> start;
  std::vector<Entry> entries;
  std::vector<std::size_t> row;  // Which bid each entry is, unless dithered.
  std::vector<double> covariates;
  // For each auction: how far its middle bid is from the `centre`, and how much
  // was taken off all its bids to bring them within reach of the lattice.
  std::vector<double> apart;
  std::vector<double> excess;
  double centre = 0;

 private:
  Lattice() = default;
};

// The place of item `k` in an even sample of `count` out of `size`.
inline std::size_t sampled(std::size_t k, std::size_t count, std::size_t size) {
  return (2 * k + 1) * size / (2 * count);
}

// How far from their auction's middle bids are told apart.
double bid_extent(const Factor& factor);

// The positions of the bids, auction by auction and increasing within each.
// `start` receives where each auction begins, and where the last ends.
std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
