#ifndef IQAUCTION_CORE_ESTIMATE_AQR_RUN_SCORES_H_
#define IQAUCTION_CORE_ESTIMATE_AQR_RUN_SCORES_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/estimate/aqr/augmented_quantile.h"

// The gradient of a resample's loss at every level. A run is some rows of one
// auction that have the same design row. Its part in the gradient is that row
// times a few scores a level, so the table of scores is no wider for a large
// model. It is in single precision, which is far finer than resampling error.

namespace iqauction {

// The scores in a row of the table: each term of each level, then zeros.
std::size_t score_width(std::size_t levels, std::size_t terms);

// For each of `losses`, at its column of `coef`: writes the Hessian to
// `hessians`, and adds up the rows' scores by `run`, from 1, in `table`, which
// has `runs` rows. With no runs there are only the Hessians.
void tabulate_scores(const AugmentedRegression& regression,
                     const std::vector<CheckLoss>& losses, Span<double> coef,
                     Span<int> run, std::size_t runs, double* hessians,
                     float* table, const Workers& workers);

// The sum over runs of `weight` times the design row times the row of `table`.
// `x` is stored by row. The result has a row of scores for each of its columns.
// Runs with no weight, and zeros in `x`, cost nothing.
std::vector<double> sum_scores(Span<float> table, Span<double> x,
                               Span<double> weight, const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_AQR_RUN_SCORES_H_
