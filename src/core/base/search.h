#ifndef IQAUCTION_CORE_BASE_SEARCH_H_
#define IQAUCTION_CORE_BASE_SEARCH_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/base/span.h"

// Looking points up among increasing numbers, and on monotone functions.

namespace iqauction {

// How many of `x` are at most `at`.
inline std::size_t count_through(Span<double> x, double at) {
  return static_cast<std::size_t>(std::upper_bound(x.begin(), x.end(), at) -
                                  x.begin());
}

// How many of `x` are below `at`.
inline std::size_t count_below(Span<double> x, double at) {
  return static_cast<std::size_t>(std::lower_bound(x.begin(), x.end(), at) -
                                  x.begin());
}

// The i for which x[i] <= at < x[i + 1], or the nearest such interval.
inline std::size_t interval_of(Span<double> x, double at) {
  return count_through(x.part(1, x.size() - 1), at);
}

// The index of the first of the increasing `x` that is at least `at`, or of the
// last. It has no branch on the data, which bids in any order would mispredict.
inline std::size_t first_reaching(Span<double> x, double at) {
  std::size_t first = 0;
  for (std::size_t size = x.size(); size > 1; size -= size / 2) {
    first += x[first + size / 2 - 1] < at ? size / 2 : 0;
  }
  return first;
}

// Linear interpolation through (x, y), constant beyond the ends of `x`.
double interpolate(Span<double> x, Span<double> y, double at);

// The same, but where `x` ties, a point on it gets the last `y`.
double interpolate_last(Span<double> x, Span<double> y, double at);

// That at many points, and fastest if they are in order. A NaN stays one.
void interpolate(Span<double> x, Span<double> y, Span<double> at, double* out);

// `count` even steps from `from` to `to`, with both ends.
std::vector<double> even_grid(double from, double to, std::size_t count);

// Where `is_below` turns false between `low` and `high`, to 48 halvings.
template <typename Predicate>
double bisect(double low, double high, Predicate is_below) {
  for (int i = 0; i < 48; ++i) {
    const double middle = (low + high) / 2;
    (is_below(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_SEARCH_H_
