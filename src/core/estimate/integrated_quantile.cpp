#include "core/estimate/integrated_quantile.h"

#include <algorithm>
#include <array>

#include "core/base/isotonic.h"

namespace iqauction {
namespace {

// The integrated quantile is cumulated a short stretch at a time and around a
// nearby bid: over the whole sample its differences would cancel badly.
constexpr std::size_t kStretch = 512;
constexpr std::size_t kTask = 65536;  // Fixed, so threads change no rounding.

std::size_t end_of_tie(Span<double> sorted, std::size_t index) {
  return static_cast<std::size_t>(
      std::upper_bound(sorted.begin(), sorted.end(), sorted[index]) -
      sorted.begin());
}

// The bid from which the first kept one takes its spacing. A trimmed bid may be
// a gross error, so that spacing is at most the sum of the next twenty.
double bid_before(Span<double> b, Kept kept) {
  if (kept.first == 0) return b[0];
  const std::size_t ahead = end_of_tie(b, kept.first) + 19;
  if (ahead >= kept.last) return b[kept.first - 1];
  return std::max(b[kept.first - 1],
                  b[kept.first] - (b[ahead] - b[kept.first]));
}

// Pools the raw slopes of sorted bids `first` to `last`, which split no tie and
// follow the bid `previous`.
Isotonic pool_slopes(Span<double> b, const Auction& auction, std::size_t first,
                     std::size_t last, double previous) {
  const auto n = static_cast<double>(b.size());
  const double pivot = auction.anchor * n;
  const double per_rival = 1 / auction.rivals;
  const bool linear = auction.beliefs.empty();
  std::array<double, kStretch + 1> x{};
  std::array<double, kStretch + 1> y{};
  Isotonic pooled;
  for (std::size_t start = first; start < last;) {
    const std::size_t size = std::min(kStretch, last - start);
    const double* const bid = b.begin() + start;
    const double base = bid[0];
    auto below = static_cast<double>(start);
    double sum = 0;
    double least_gap = 1;
    x[0] = below;
    for (std::size_t i = 0; i < size; ++i) {
      const double gap = bid[i] - previous;
      const double lever =
          linear ? (below - pivot) * per_rival : n * auction.lever(below / n);
      sum += (bid[i] - base) + lever * gap;
      least_gap = std::min(least_gap, gap);
      previous = bid[i];
      below += 1;
      x[i + 1] = below;
      y[i + 1] = sum;
    }
    // Ties form one weighted point, so that equal bids get equal values.
    start += size;
    if (start < last && b[start] == previous) {
      start = end_of_tie(b, start);
      y[size] += (static_cast<double>(start) - below) * (previous - base);
      x[size] = static_cast<double>(start);
    }
    std::size_t count = size + 1;
    if (least_gap == 0) {
      count = keep_vertices(x.data(), y.data(), count, [bid](std::size_t i) {
        return bid[i] > bid[i - 1];
      });
    }
    pooled.push_path(x.data(), y.data(), count, base);
  }
  return pooled;
}

}  // namespace

Kept kept_bids(Span<double> sorted, Trim trim) {
  const std::size_t n = sorted.size();
  // The nudge makes 0.29 of 100 bids 29, though 0.29 * 100 rounds below it.
  const auto count = [n](double share) {
    return static_cast<std::size_t>(share * static_cast<double>(n) *
                                    (1 + 1e-14));
  };
  const std::size_t low = std::min(count(trim.low), n - 1);
  const std::size_t high = std::min(count(trim.high), n - 1 - low);
  const double* first =
      std::lower_bound(sorted.begin(), sorted.end(), sorted[low]);
  return {static_cast<std::size_t>(first - sorted.begin()),
          end_of_tie(sorted, n - 1 - high)};
}

Sketch sketch_bids(Span<double> sorted, Kept kept) {
  const std::size_t span = kept.last - kept.first - 1;
  const std::size_t gaps = std::clamp<std::size_t>(span, 1, 1024);
  Sketch sketch;
  for (std::size_t i = 0; i <= gaps; ++i) {
    const std::size_t index = kept.first + (i * span + gaps / 2) / gaps;
    sketch.position.push_back(static_cast<double>(index + 1));
    sketch.bid.push_back(sorted[index]);
  }
  return sketch;
}

Steps integrated_quantile(Span<double> sorted, const Auction& auction,
                          Trim trim, const Workers& workers) {
  const Kept kept = kept_bids(sorted, trim);
  std::vector<std::size_t> cuts{kept.first};
  while (cuts.back() < kept.last) {
    const std::size_t end = std::min(cuts.back() + kTask, kept.last);
    cuts.push_back(end_of_tie(sorted, end - 1));
  }
  std::vector<Isotonic> parts(cuts.size() - 1);
  parallel_for(parts.size(), workers, [&](std::size_t i, std::size_t) {
    const double previous =
        i > 0 ? sorted[cuts[i] - 1] : bid_before(sorted, kept);
    parts[i] = pool_slopes(sorted, auction, cuts[i], cuts[i + 1], previous);
  });
  Isotonic whole;
  for (Isotonic& part : parts) {
    for (const Block& block : part.blocks()) whole.push(block);
    part = Isotonic();
  }

  Steps steps;
  steps.bids = sorted.size();
  steps.sketch = sketch_bids(sorted, kept);
  std::size_t edge = kept.first;
  steps.edge.push_back(static_cast<double>(edge));
  for (const Block& block : whole.blocks()) {
    steps.bid_low.push_back(sorted[edge]);
    edge += static_cast<std::size_t>(block.weight);
    steps.bid_high.push_back(sorted[edge - 1]);
    steps.edge.push_back(static_cast<double>(edge));
    steps.value.push_back(block.mean);
  }
  return steps;
}

}  // namespace iqauction
