#ifndef IQAUCTION_CORE_BASE_INDICATORS_H_
#define IQAUCTION_CORE_BASE_INDICATORS_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "core/base/span.h"

// Least squares on the indicator columns of factors with many levels.

namespace iqauction {

// A matrix Z of zeros and ones with `columns` columns. For each factor in turn,
// `ones` has the column, from 1, of the one in each of the `rows`.
struct Indicators {
  Span<int> ones;
  std::size_t rows;
  std::size_t columns;
};

// Z'Z in compressed sparse columns.
struct Gram {
  std::vector<int> start;
  std::vector<int> row;
  std::vector<double> count;
};

// Z' weight.
std::vector<double> indicator_sums(const Indicators& z, Span<double> weight);

Gram indicator_gram(const Indicators& z);

// One solution of Z'Z x = right, where `right` is in the range of Z' to within
// `slack`. It is empty if the solver does not get that close. Conjugate
// gradients serve where a factorization would fill in, as it does for two
// crossed factors, and they do not mind that Z'Z is singular.
std::vector<double> solve_gram(const Gram& gram, Span<double> right,
                               double slack, const std::function<void()>& poll);

// The number of sets into which the levels of two factors fall, if a row links
// its two levels. Each set costs their indicators one rank.
std::size_t count_linked_sets(Span<int> first, Span<int> second);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_INDICATORS_H_
