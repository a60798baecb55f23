#ifndef IQAUCTION_CORE_CURVE_TAILS_H_
#define IQAUCTION_CORE_CURVE_TAILS_H_

#include <optional>
#include <vector>

#include "core/curve/curve.h"

// The types that a counterfactual needs and the data do not show: those that
// trimming removed, and those too weak to appear among winning bids.

namespace iqauction {

// Steps that are signed as in a sale, with a `value` between each two
// `distance`s.
struct SignedSteps {
  std::vector<double> distance;
  std::vector<double> value;
};

struct Tails {
  double unseen = 0;  // The share of weakest types not to be read from steps.
  // A multiple of the nearest steps' slope at which both tails go on. The
  // estimate has 1 at the weak end and 0 at the strong one.
  std::optional<double> steep;
};

// The `steps` of `curve` over all the types that bid. `bid` is the signed bid
// at their first distance.
SignedSteps fill_tails(SignedSteps steps, double bid, const Curve& curve,
                       const Tails& tails);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_TAILS_H_
