#ifndef IQAUCTION_CORE_INFLUENCE_H_
#define IQAUCTION_CORE_INFLUENCE_H_

#include "integrated_quantile.h"
#include "span.h"

// Sampling error of estimates that are linear, to first order, in the value
// quantile function. Increasing levels `rank` cut the bids into rank.size() + 1
// cells: those between the levels, and one beyond each end.

namespace iqauction {

// Writes the influence of a bid in each cell on the estimate that puts
// `weight` on the mean value quantile between each pair of levels. `slope` is
// the derivative of the bid quantile function at the levels. The influences
// have mean zero; their variance is returned, and is n times the estimate's
// variance when n bids are independent.
double influence(Span<double> rank, Span<double> slope, Auction auction,
                 Span<double> weight, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFLUENCE_H_
