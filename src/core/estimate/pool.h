#ifndef IQAUCTION_CORE_ESTIMATE_POOL_H_
#define IQAUCTION_CORE_ESTIMATE_POOL_H_

#include <vector>

#include "core/curve/curve.h"

// One quantile function from those of several cells.

namespace iqauction {

// The standard error `sd` of a cell's step quantiles at the levels `rank`, and
// the ranks at which its bids are not extreme.
struct Precision {
  Span<double> rank;
  Span<double> sd;
  Interval core;
  bool spare;  // The cell is read only where the others say nothing.
};

struct PoolMember {
  const Curve* curve;
  const Precision* precision;
};

struct PooledSteps {
  std::vector<double> rank;
  std::vector<double> value;
};

// The precision-weighted mean of the members, of which there is at least one,
// made monotone where the weights shift.
PooledSteps pool_steps(const std::vector<PoolMember>& members);

// `curve` with the pool's values, over its own ranks and bids.
Curve with_pooled_steps(const Curve& curve, Span<double> rank,
                        Span<double> value);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_POOL_H_
