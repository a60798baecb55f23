#ifndef IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_

#include <algorithm>
#include <cstddef>
#include <tuple>
#include <vector>

#include "core/estimate/ml/curve.h"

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
  bool holds(int bin) const { return bin >= from && bin < to; }
  // Grows to hold `other` too.
  void cover(const Window& other) {
    if (other.empty()) return;
    *this = empty()
                ? other
                : Window{std::min(from, other.from), std::max(to, other.to)};
  }
};

// What an entry on the lattice says. `group` counts only the groups that bid in
// the mix, from 0. `beaten` and `outbid` are as in RivalBids, for this entry
// and so many others that are `tied` in its bin. A bid that a reserve moves is
// `gap` bins above it.
struct Kind {
  static constexpr int kFree = -1;     // The gap of any other bid,
  static constexpr int kReserve = -2;  // and of the reserve itself.

  int group;
  int beaten;
  int outbid;
  int tied;
  int gap;

  Kind free() const { return {group, beaten, outbid, tied, kFree}; }
  Kind plain() const { return {group, 0, 0, 0, kFree}; }
  auto key() const { return std::tie(group, beaten, outbid, tied, gap); }
  bool operator<(const Kind& other) const { return key() < other.key(); }
  bool operator==(const Kind& other) const { return key() == other.key(); }
  bool operator!=(const Kind& other) const { return key() != other.key(); }
};

// One bidder count's or mix's auctions, in an order that does not depend on the
// data's. Each has a record, which is some entries: first any reserve, and then
// the bids in the order of their bins. If auctions that drew no bid are
// missing, each has a second record, of how it would have failed. Those follow
// all the others.
struct Lattice {
  struct Entry {
    int bin;
    int kind;  // Its place among the `kinds`.
  };

  // Gross errors centre on `middle`, and all that are far enough off are alike.
  // Bids are spread at random over `dither` bins, the same way every time, or a
  // curve could put spikes on round numbers. Any `coordinates` have a column
  // for each label of an auction, which is added to its covariates.
  Lattice(const RivalBids& bids, const Factor& factor, double middle,
          double dither = 0, const Matrix& coordinates = {});

  // An even sample of `count` of its auctions.
  Lattice sample(std::size_t count) const;

  std::size_t auctions() const { return apart.size(); }
  std::size_t records() const { return start.size() - 1; }
  std::size_t auction_of(std::size_t record) const {
    return record < auctions() ? record : record - auctions();
  }
  Span<Entry> entries_of(std::size_t record) const {
    return {entries.data() + start[record], start[record + 1] - start[record]};
  }
  Span<Entry> bids_of(std::size_t record) const {
    const Span<Entry> all = entries_of(record);
    const Kind& first = kinds[static_cast<std::size_t>(all[0].kind)];
    return all.part(first.gap == Kind::kReserve ? 1 : 0, all.size());
  }
  const double* covariates_of(std::size_t auction) const {
    return covariates.data() + auction * columns;
  }

  std::vector<Kind> kinds;  // In order, with the free and plain one of each.
  std::vector<std::size_t> start;
  std::vector<Entry> entries;
  std::vector<std::size_t> row;  // Which of the given rows each entry is.
  std::vector<double> covariates;
  std::size_t columns = 0;
  // For each auction: its label, how far its middle bid is from the `centre`,
  // and how much was taken off all its bids to bring them within reach.
  std::vector<int> label;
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

// The rows, auction by auction, with any that has no bid first and the bids
// increasing. `start` receives where each auction begins, and the last ends.
std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
