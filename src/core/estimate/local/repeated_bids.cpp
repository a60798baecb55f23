#include "core/estimate/local/repeated_bids.h"

#include <algorithm>

#include "core/base/isotonic.h"

namespace iqauction {

RepeatedBids::RepeatedBids(std::vector<WeightedBid> bids, std::size_t n) {
  std::sort(bids.begin(), bids.end(),
            [](const auto& a, const auto& b) { return a.bid < b.bid; });
  long double total = 0;
  for (const WeightedBid& item : bids) total += item.weight;
  long double below = 0;
  for (std::size_t i = 0; i < bids.size(); ++i) {
    below += bids[i].weight;
    const bool last = i + 1 == bids.size();
    if (!last && bids[i + 1].bid == bids[i].bid) continue;
    const double share =
        static_cast<double>(below) / static_cast<double>(total);
    // The nudge keeps equal weights from rounding below a whole count.
    const std::size_t edge =
        last ? n
             : static_cast<std::size_t>(share * static_cast<double>(n) + 1e-9);
    if (edge > edge_.back()) {
      bid_.push_back(bids[i].bid);
      edge_.push_back(edge);
    }
  }
}

std::size_t RepeatedBids::run_of(std::size_t index) const {
  const auto after = std::upper_bound(edge_.begin(), edge_.end(), index);
  return static_cast<std::size_t>(after - edge_.begin()) - 1;
}

// The bid from which the kept bids `first` up to `last` take their first
// spacing: at most the sum of the next twenty.
double RepeatedBids::before(std::size_t first, std::size_t last) const {
  if (first == 0) return bid_[0];
  const std::size_t ahead = edge_[first + 1] + 19;
  if (ahead >= edge_[last]) return bid_[first - 1];
  return std::max(bid_[first - 1],
                  bid_[first] - (bid_[run_of(ahead)] - bid_[first]));
}

Steps RepeatedBids::steps(const Auction& auction, Trim trim) const {
  Steps steps;
  steps.bids = edge_.back();
  const auto n = static_cast<double>(steps.bids);
  const auto count = [n](double share) {
    return static_cast<std::size_t>(share * n * (1 + 1e-14));
  };
  const std::size_t low = std::min(count(trim.low), steps.bids - 1);
  const std::size_t high = std::min(count(trim.high), steps.bids - 1 - low);
  const std::size_t first = run_of(low);
  const std::size_t last = run_of(steps.bids - 1 - high) + 1;

  Isotonic pooled;
  double previous = before(first, last);
  for (std::size_t i = first; i < last; ++i) {
    const auto times = static_cast<double>(edge_[i + 1] - edge_[i]);
    const double lever = n * auction.lever(static_cast<double>(edge_[i]) / n);
    pooled.push({times, bid_[i] + lever * (bid_[i] - previous) / times});
    previous = bid_[i];
  }
  std::size_t edge = edge_[first];
  steps.edge.push_back(static_cast<double>(edge));
  for (const Block& block : pooled.blocks()) {
    steps.bid_low.push_back(bid_[run_of(edge)]);
    edge += static_cast<std::size_t>(block.weight);
    steps.bid_high.push_back(bid_[run_of(edge - 1)]);
    steps.edge.push_back(static_cast<double>(edge));
    steps.value.push_back(block.mean);
  }

  const std::size_t span = edge_[last] - edge_[first] - 1;
  const std::size_t gaps = std::clamp<std::size_t>(span, 1, 1024);
  for (std::size_t i = 0, run = first; i <= gaps; ++i) {
    const std::size_t index = edge_[first] + (i * span + gaps / 2) / gaps;
    while (edge_[run + 1] <= index) ++run;
    steps.sketch.position.push_back(static_cast<double>(index + 1));
    steps.sketch.bid.push_back(bid_[run]);
  }
  return steps;
}

}  // namespace iqauction
