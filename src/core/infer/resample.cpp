#include "core/infer/resample.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "core/base/random.h"

namespace iqauction {

void draw_counts(const ResamplePlan& plan, std::uint64_t seed,
                 std::vector<std::uint8_t>& counts) {
  Random random(seed);
  counts.assign(
      std::accumulate(plan.size.begin(), plan.size.end(), std::size_t{0}), 0);
  std::uint8_t* stratum = counts.data();
  for (std::size_t s = 0; s < plan.size.size(); ++s) {
    const auto size = static_cast<std::uint32_t>(plan.size[s]);
    const auto draws = static_cast<std::uint32_t>(plan.draws[s]);
    if (plan.replace) {
      for (std::uint32_t i = 0; i < draws; ++i) ++stratum[random.below(size)];
    } else {
      // Floyd's algorithm.
      for (std::uint32_t last = size - draws; last < size; ++last) {
        const std::uint32_t pick = random.below(last + 1);
        stratum[stratum[pick] == 0 ? pick : last] = 1;
      }
    }
    stratum += size;
  }
}

void excess_counts(const ResamplePlan& plan,
                   const std::vector<std::uint8_t>& counts,
                   std::vector<double>& excess) {
  excess.resize(counts.size());
  std::size_t unit = 0;
  for (std::size_t s = 0; s < plan.size.size(); ++s) {
    const double weight =
        static_cast<double>(plan.size[s]) / std::max(plan.draws[s], 1);
    for (int i = 0; i < plan.size[s]; ++i, ++unit)
      excess[unit] = counts[unit] * weight - 1;
  }
}

Span<double> repeat_bids(Span<double> bids, Span<int> unit,
                         const std::vector<std::uint8_t>& counts,
                         std::vector<double>& buffer) {
  // Each bid is written four times and the cursor moves on by its count, which
  // saves a branch on a count that no processor can predict.
  constexpr std::size_t kChunk = 256;
  constexpr std::size_t kWritten = 4;
  std::array<std::uint8_t, kChunk> times{};
  std::size_t size = 0;
  for (std::size_t first = 0; first < bids.size(); first += kChunk) {
    const std::size_t length = std::min(kChunk, bids.size() - first);
    std::size_t total = size + kWritten;
    for (std::size_t i = 0; i < length; ++i) {
      times[i] = counts[static_cast<std::size_t>(unit[first + i]) - 1];
      total += times[i];
    }
    if (buffer.size() < total) buffer.resize(std::max(total, bids.size()));
    double* const out = buffer.data();
    for (std::size_t i = 0; i < length; ++i) {
      const double bid = bids[first + i];
      const std::size_t count = times[i];
      out[size] = out[size + 1] = out[size + 2] = out[size + 3] = bid;
      if (count > kWritten) std::fill_n(out + size, count, bid);
      size += count;
    }
  }
  return {buffer.data(), size};
}

double sample_quantile(Span<double> draws, double level) {
  std::vector<double> x(draws.begin(), draws.end());
  const auto n = static_cast<double>(x.size());
  const double place = std::clamp(level * (n + 1), 1.0, n);
  const auto lower = x.begin() + static_cast<std::ptrdiff_t>(place) - 1;
  std::nth_element(x.begin(), lower, x.end());
  const double along = place - std::floor(place);
  if (along == 0) return *lower;
  return *lower + along * (*std::min_element(lower + 1, x.end()) - *lower);
}

}  // namespace iqauction
