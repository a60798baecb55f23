#ifndef IQAUCTION_CORE_BASE_ROWS_H_
#define IQAUCTION_CORE_BASE_ROWS_H_

#include <cstddef>
#include <vector>

#include "core/base/span.h"

// Single passes over the rows of the data. A label is a group's number from 1;
// a row whose label is below 1 belongs to no group.

namespace iqauction {

struct Extent {
  double low = kInfinity;
  double high = -kInfinity;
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

// Adds x coef to `out`, where `x` has `rows` rows and is stored by column.
// Every row is summed in the same order.
void add_row_effects(Span<double> x, std::size_t rows, Span<double> coef,
                     double* out);

// Writes the sum of each of the `columns` of `x`, times `weight`, to `out`.
void column_sums(Span<double> x, std::size_t columns, Span<double> weight,
                 double* out);

// For each group in turn, the sum of the Kronecker products of its rows of `a`
// and `b`, which are stored by column. Every row has a group.
std::vector<double> cell_products(Span<double> a, Span<double> b,
                                  Span<int> label, std::size_t groups);

// Multiplies `map` by each run of `size` numbers in `vectors`, which are mostly
// zero, and writes the result as a row of `out`. Both are stored by column.
void map_sparse(Span<double> map, std::size_t size, Span<double> vectors,
                double* out);

// Writes the highest score among the other rows of each row's group to `out`.
// A row with no group or no score keeps its own.
void highest_others(Span<double> score, Span<int> label, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_ROWS_H_
