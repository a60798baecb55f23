#ifndef IQAUCTION_CORE_BASE_SORT_H_
#define IQAUCTION_CORE_BASE_SORT_H_

#include "core/base/parallel.h"
#include "core/base/span.h"

namespace iqauction {

// Writes `x` in increasing order to `out`, which has room for it and does not
// overlap it. `x` holds no NaN and has fewer than 2^32 items.
//
// A most-significant-digit radix sort on the bits of the numbers. Bits are a
// logarithmic scale, so heavy tails spread as well as uniform numbers do.
// Every level of recursion halves the items or settles at least four of the 64
// bits, so no input makes it slow. Scratch space is one bucket a thread: a few
// thousand items as a rule, and under twice `x` at the very worst.
void sort_into(Span<double> x, double* out, const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_SORT_H_
