#ifndef IQAUCTION_CORE_BASE_LINEAR_ALGEBRA_H_
#define IQAUCTION_CORE_BASE_LINEAR_ALGEBRA_H_

#include <cstddef>
#include <vector>

// Small dense problems. Matrices are square, symmetric, and stored whole. Eigen
// stays behind this header, because it is slow to compile.

namespace iqauction {

// Replaces `right` by the solution of matrix * x = right. Returns false if the
// matrix is not positive definite.
bool solve_positive(const std::vector<double>& matrix,
                    std::vector<double>& right);

// Minimizes x' matrix x / 2 - right' x, keeping all entries but the last
// non-negative. `x` holds a feasible start and receives the result. Returns
// false if it fails.
bool solve_non_negative(const std::vector<double>& matrix,
                        const std::vector<double>& right,
                        std::vector<double>& x);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_LINEAR_ALGEBRA_H_
