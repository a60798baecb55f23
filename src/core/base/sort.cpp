#include "core/base/sort.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

#include "core/base/pages.h"

namespace iqauction {
namespace {

constexpr std::size_t kInsertionLimit = 24;  // Items left to insertion sort.
constexpr std::size_t kCacheLimit = 32768;   // Items sorted within the cache.
constexpr std::size_t kMaxBins = 65536;
constexpr std::size_t kMaxBuckets = 2048;  // More would thrash the cache.
constexpr std::size_t kMinBucket = 2048;
constexpr std::size_t kMinSlice = 100000;   // Items that repay a thread.
constexpr std::size_t kMaxSlice = 1 << 23;  // Items between two polls.

// An integer that is ordered as the number is. Adding zero turns -0 into +0.
std::uint64_t key(double x) {
  x += 0.0;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  const std::uint64_t negative = 0 - (bits >> 63U);
  return bits ^ (negative | (std::uint64_t{1} << 63U));
}

// Cuts the keys from `low` to `high` into at most `most` bins of one width.
class KeyBins {
 public:
  KeyBins(std::uint64_t low, std::uint64_t high, std::size_t most)
      : low_(low), high_(high) {
    while (((high - low) >> shift_) >= most) ++shift_;
    count_ = ((high - low) >> shift_) + 1;
  }

  std::size_t count() const { return count_; }
  std::size_t of(double x) const { return (key(x) - low_) >> shift_; }
  std::size_t nearest(double x) const {
    return (std::min(std::max(key(x), low_), high_) - low_) >> shift_;
  }

 private:
  std::uint64_t low_;
  std::uint64_t high_;
  unsigned shift_ = 0;
  std::size_t count_;
};

struct KeyRange {
  std::uint64_t low = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t high = 0;
};

KeyRange key_range(Span<double> x) {
  KeyRange range;
  for (const double item : x) {
    range.low = std::min(range.low, key(item));
    range.high = std::max(range.high, key(item));
  }
  return range;
}

// The range of all but the outermost few of a sample of `x`, so that a wild
// number does not crowd the rest into one bin.
KeyRange bulk_range(Span<double> x) {
  constexpr std::size_t kOutermost = 2;
  const std::size_t stride = std::max<std::size_t>(x.size() / 1024, 64) | 1U;
  std::vector<std::uint64_t> keys;
  for (std::size_t i = 0; i < x.size(); i += stride) keys.push_back(key(x[i]));
  std::sort(keys.begin(), keys.end());
  return {keys[kOutermost], keys[keys.size() - 1 - kOutermost]};
}

// Insertion sort of nearly sorted items. The two largest so far ride in
// registers, which settles most inversions without a branch.
void insert_into(Span<double> x, double* out) {
  double top = -kInfinity;
  double second = -kInfinity;
  for (std::size_t i = 0; i < x.size() + 2; ++i) {
    double item = kInfinity;  // Two of these flush the registers.
    if (i < x.size()) item = x[i];
    const double smaller = std::min(item, top);
    top = std::max(item, top);
    const double third = std::min(smaller, second);
    second = std::max(smaller, second);
    if (i < 2) continue;
    std::size_t j = i - 2;
    for (; j > 0 && out[j - 1] > third; --j) out[j] = out[j - 1];
    out[j] = third;
  }
}

// Sorts `items` in place, with `spare` of the same size as scratch space.
void sort_cached(double* items, double* spare, std::size_t size) {
  const Span<double> x(items, size);
  const KeyRange range = key_range(x);
  if (range.low >= range.high) return;
  const KeyBins bins(range.low, range.high, std::min(2 * size, kMaxBins));

  std::vector<std::uint32_t> next(bins.count());
  for (const double item : x) ++next[bins.of(item)];
  std::uint32_t total = 0;
  std::uint32_t fullest = 0;
  for (std::uint32_t& slot : next) {
    const std::uint32_t count = slot;
    slot = total;
    total += count;
    fullest = std::max(fullest, count);
  }
  for (const double item : x) spare[next[bins.of(item)]++] = item;

  if (fullest > kInsertionLimit) {
    std::size_t start = 0;
    for (const std::uint32_t end : next) {
      if (end - start > kInsertionLimit) {
        sort_cached(spare + start, items + start, end - start);
      }
      start = end;
    }
  }
  insert_into({spare, size}, items);
}

// Deals `x` into `out` as ordered buckets of similar size, and returns their
// edges. An exact histogram over fine bins decides where buckets end.
std::vector<std::size_t> deal(Span<double> x, double* out,
                              const Workers& workers) {
  const std::size_t n = x.size();
  const std::size_t slices = std::max(workers.threads, n / kMaxSlice + 1);
  const auto slice = [&](std::size_t s) {
    return x.part(n / slices * s, s + 1 < slices ? n / slices * (s + 1) : n);
  };

  const KeyRange range = bulk_range(x);
  const KeyBins bins(range.low, range.high, std::min(n / 16, kMaxBins));

  std::vector<std::vector<std::uint32_t>> counts(slices);
  parallel_for(slices, workers, [&](std::size_t s, std::size_t) {
    counts[s].resize(bins.count());
    const KeyBins local = bins;
    std::uint32_t* const count = counts[s].data();
    for (const double item : slice(s)) ++count[local.nearest(item)];
  });

  const std::size_t target = std::max(kMinBucket, n / kMaxBuckets + 1);
  std::vector<std::uint16_t> bucket_of(bins.count());
  std::vector<std::size_t> edges{0};
  std::vector<std::vector<double*>> cursors(slices);
  std::vector<std::size_t> held(slices);
  std::size_t total = 0;
  for (std::size_t bin = 0; bin < bins.count(); ++bin) {
    bucket_of[bin] = static_cast<std::uint16_t>(edges.size() - 1);
    for (std::size_t s = 0; s < slices; ++s) {
      held[s] += counts[s][bin];
      total += counts[s][bin];
    }
    if (total - edges.back() < target && bin + 1 < bins.count()) continue;
    double* cursor = out + edges.back();
    for (std::size_t s = 0; s < slices; ++s) {
      cursors[s].push_back(cursor);
      cursor += held[s];
      held[s] = 0;
    }
    edges.push_back(total);
  }

  parallel_for(slices, workers, [&](std::size_t s, std::size_t) {
    const KeyBins local = bins;
    double** const cursor = cursors[s].data();
    const std::uint16_t* const bucket = bucket_of.data();
    for (const double item : slice(s)) {
      *cursor[bucket[local.nearest(item)]]++ = item;
    }
  });
  return edges;
}

}  // namespace

void sort_into(Span<double> x, double* out, const Workers& workers) {
  std::vector<std::size_t> edges{0, x.size()};
  Workers crew = workers;
  crew.threads = std::min(workers.threads, x.size() / kMinSlice + 1);
  if (x.size() > kMinBucket) {
    prefer_large_pages(out, x.size());
    edges = deal(x, out, crew);
  } else {
    std::copy(x.begin(), x.end(), out);
  }

  std::vector<std::vector<double>> spares(crew.threads);
  parallel_for(edges.size() - 1, crew, [&](std::size_t b, std::size_t worker) {
    double* const items = out + edges[b];
    const std::size_t size = edges[b + 1] - edges[b];
    std::vector<double>& spare = spares[worker];
    if (size > kCacheLimit && size < x.size() / 2) {
      // Too large for the cache: deal this bucket again.
      spare.assign(items, items + size);
      sort_into(spare, items, worker == 0 ? Workers{1, crew.poll} : Workers{});
    } else {
      spare.resize(std::max(spare.size(), size));
      sort_cached(items, spare.data(), size);
    }
  });
}

}  // namespace iqauction
