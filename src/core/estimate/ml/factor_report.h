#ifndef IQAUCTION_CORE_ESTIMATE_ML_FACTOR_REPORT_H_
#define IQAUCTION_CORE_ESTIMATE_ML_FACTOR_REPORT_H_

#include <vector>

#include "core/estimate/ml/factor.h"

// From the optimum of a likelihood with a factor to its FactorFit. The
// likelihood was last evaluated there.

namespace iqauction::ml {

// The mean and standard deviation of the log spread less its covariates'
// effect, and the mean weights of the nodes, over the likelihood's auctions.
struct SpreadMoments {
  SpreadMoments(const FactorLikelihood& likelihood, const Spread& spread);
  double mean = 0;
  double sd = 0;
  Vector weight;
};

FactorFit report(FactorLikelihood& likelihood, const Prior& prior,
                 const Optimum& best, const FactorOptions& options,
                 const Workers& workers);

// Adds what the auctions' posteriors show to `fit`. Cells that are `pooled`
// all get what they show together. `inverse` is that of the outer product of
// the `scores` plus the prior's precision.
void add_seen(const FactorLikelihood& likelihood,
              const std::vector<Scores>& scores, const ArrowInverse& inverse,
              bool pooled, const Workers& workers, FactorFit& fit);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_FACTOR_REPORT_H_
