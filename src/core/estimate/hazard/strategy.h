#ifndef IQAUCTION_CORE_ESTIMATE_HAZARD_STRATEGY_H_
#define IQAUCTION_CORE_ESTIMATE_HAZARD_STRATEGY_H_

#include <functional>
#include <vector>

// A hazard-rate game's strategy, and searches for where it meets a bid.

namespace iqauction {

using Numbers = std::vector<double>;

// The bids of types with these ratios F / f. A call is dear and a point is
// cheap, so everything here asks for many points at a time.
using Strategy =
    std::function<Numbers(const Numbers& type, const Numbers& ratio)>;

// Why an equation has no solution. The R code knows them by number.
struct Unsolved {
  enum Cause { kUndefined = 1, kFallsInType, kFallsInRatio, kOutOfRange };
  Cause cause;
  double level;
};

struct Slopes {
  Numbers bid;
  Numbers by_type;
  Numbers by_ratio;
};

// The strategy and its forward differences. `unit` is the scale of the types.
Slopes slopes_at(const Strategy& strategy, Numbers type, Numbers ratio,
                 double unit);

// The type that makes `bid` with a ratio of zero, where the strategy rises. Of
// several, the one nearest to `bid`. `spread` is the scale of the bids. Throws
// Unsolved.
double lowest_type(const Strategy& strategy, double bid, double spread);

// The ray of the points (type + share x, x / width) for x from zero up.
struct Ray {
  double type;
  double share;
  double width;
};

// The least x at which the strategy reaches `bid` along `ray`. Throws Unsolved,
// with `level`.
double first_extent(const Strategy& strategy, Ray ray, double bid, double unit,
                    double level);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_HAZARD_STRATEGY_H_
