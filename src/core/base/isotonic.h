#ifndef IQAUCTION_CORE_BASE_ISOTONIC_H_
#define IQAUCTION_CORE_BASE_ISOTONIC_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace iqauction {

// A run of points that share one fitted value.
struct Block {
  double weight;
  double mean;
};

// Isotonic regression of a stream of weighted points, in linear time. The
// means of the blocks are the slopes of the greatest convex minorant of the
// points' cumulative sums.
class Isotonic {
 public:
  // Adds the next point, pooling adjacent violators.
  void push(Block block);

  // Adds the segments between the first `count` vertices (x, y) of a stretch
  // of cumulative sums, raising every slope by `offset`. `x` increases. Both
  // arrays are overwritten. Several times faster than a push a segment when,
  // as with bids, nearly all points get pooled.
  void push_path(double* x, double* y, std::size_t count, double offset);

  const std::vector<Block>& blocks() const { return blocks_; }

 private:
  std::vector<Block> blocks_;
};

// Thins the path through `count` vertices (x, y) to its ends and the vertices i
// between them for which `keep(i)` holds. Returns how many are left.
//
// Verdicts are gathered in a bit mask before any vertex moves. A branch on each
// would be mispredicted half the time, which is what makes pooling slow.
template <typename Predicate>
std::size_t keep_vertices(double* x, double* y, std::size_t count,
                          Predicate keep) {
  std::size_t kept = 1;
  for (std::size_t first = 1; first + 1 < count; first += 64) {
    std::uint64_t mask = 0;
    for (std::size_t i = std::min(first + 64, count - 1); i-- > first;) {
      mask = 2 * mask + static_cast<std::uint64_t>(keep(i));
    }
    for (; mask != 0; mask &= mask - 1, ++kept) {
      const auto i = first + static_cast<std::size_t>(__builtin_ctzll(mask));
      x[kept] = x[i];
      y[kept] = y[i];
    }
  }
  x[kept] = x[count - 1];
  y[kept] = y[count - 1];
  return kept + 1;
}

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_ISOTONIC_H_
