#ifndef IQAUCTION_CORE_CURVE_POLICY_H_
#define IQAUCTION_CORE_CURVE_POLICY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/parallel.h"
#include "core/equilibrium/distribution.h"

namespace iqauction {

// What a policy question can ask of each point. The first five are for a
// reserve price, and kBid is for a type.
enum class Measure : std::uint8_t {
  kProbAward,
  kPayment,
  kBidderSurplus,
  kAuctioneerSurplus,
  kGain,  // That surplus, less the one under the distribution's own reserve.
  kBid,
  // The points rise from 0 to 1 over the types that take part, from the
  // weakest. The first gets the share that do not, and each other one the mean
  // value around it, signed as in a sale.
  kType,
};

// A question about one kind of auction. Its amounts are in that auction's own
// units, and are costs in procurement.
struct Policy {
  std::vector<Measure> measures;
  Column points;
  double outside = 0;
  double reserve = 0;         // The one under which types bid.
  double bidders = kMissing;  // NaN for the distribution's own.
  bool logged = false;
  double shift = 0;  // The effect of the auction's covariates.

  std::size_t size() const { return points.size() * measures.size(); }
};

// The distribution's rules with `bidders` bidders, or its own if that is NaN.
Rules rules_for(const ValueDistribution& distribution, double bidders);

// Writes each measure at each point, with `drift` added to the policy's shift.
void answer_policy(const ValueDistribution& distribution, const Policy& policy,
                   double drift, const Workers& workers, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_POLICY_H_
