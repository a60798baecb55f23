#include "core/infer/monotone.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/random.h"

namespace iqauction {

MinorantGap minorant_gap(Span<double> sorted, const Auction& auction, Trim trim,
                         const Workers& workers) {
  const Steps steps = integrated_quantile(sorted, auction, trim, workers);
  const auto n = static_cast<double>(sorted.size());
  const auto first = static_cast<std::size_t>(steps.edge[0]);
  const auto last = static_cast<std::size_t>(steps.edge.back());
  const double pivot = auction.anchor * n;
  const double per_rival = 1 / auction.rivals;
  const bool linear = auction.beliefs.empty();
  double previous = sorted[first > 0 ? first - 1 : 0];
  const double least = 1e-6 * std::max(sorted[last - 1] - previous, 1e-300);

  MinorantGap widest{-kInfinity, kMissing};
  double gap = 0;  // Times n.
  std::size_t i = first;
  for (std::size_t step = 0; step < steps.value.size(); ++step) {
    const auto end = static_cast<std::size_t>(steps.edge[step + 1]);
    const double value = steps.value[step];
    double below = steps.edge[step];
    double margins = 0;
    MinorantGap own{-kInfinity, kMissing};
    for (; i < end; ++i) {
      const double bid = sorted[i];
      const double lever =
          linear ? (below - pivot) * per_rival : n * auction.lever(below / n);
      gap += lever * (bid - previous) - (value - bid);
      margins += value - bid;
      previous = bid;
      below += 1;
      // V_n means nothing between equal bids.
      const double here = i + 1 < last && sorted[i + 1] > bid ? gap : 0;
      if (here > own.size) own = {here, below};
    }
    const double markup = std::abs(margins) / (below - steps.edge[step]);
    const double size = own.size / std::sqrt(n) / std::max(markup, least);
    if (size > widest.size) widest = {size, own.share / n};
  }
  return widest;
}

void null_gaps(const std::vector<MonotoneNull>& cells, Span<double> seeds,
               const Workers& workers, double* out) {
  std::vector<std::vector<double>> buffers(workers.threads);
  parallel_for(seeds.size(), workers, [&](std::size_t r, std::size_t worker) {
    Random random(static_cast<std::uint64_t>(seeds[r]));
    std::vector<double>& bids = buffers[worker];
    double* gap = out + r * cells.size();
    for (const MonotoneNull& cell : cells) {
      bids.resize(cell.size);
      cell.bids.draw(random, bids);
      *gap++ = minorant_gap(bids, cell.auction, cell.trim, {}).size;
    }
  });
}

}  // namespace iqauction
