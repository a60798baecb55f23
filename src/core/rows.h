#ifndef IQAUCTION_CORE_ROWS_H_
#define IQAUCTION_CORE_ROWS_H_

#include <cstddef>
#include <limits>
#include <vector>

#include "span.h"

// Single passes over the rows of the data. A label is a group's number from 1;
// a row whose label is below 1 belongs to no group.

namespace iqauction {

struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  std::size_t missing = 0;
};

// The range of the numbers in `x`, and how many NaNs it has.
Extent extent(Span<double> x);

// The same within each of `groups` groups.
std::vector<Extent> group_extents(Span<double> x, Span<int> label,
                                  std::size_t groups);

// The first row, from 1, that differs from an earlier row of its group by more
// than rounding, or 0 if there is none. NaNs are passed over.
std::size_t first_varying(Span<double> x, Span<int> label, std::size_t groups);

// Writes `x` less its group's mean to `out`, and the `groups` means to `mean`.
// Every row has a group.
void centre_within(Span<double> x, Span<int> label, std::size_t groups,
                   double* out, double* mean);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ROWS_H_
