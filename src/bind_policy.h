#ifndef IQAUCTION_BIND_POLICY_H_
#define IQAUCTION_BIND_POLICY_H_

#include <string>
#include <vector>

#include "bind_curve.h"
#include "core/curve/policy.h"

// R's policy questions as the core's.

namespace iqauction {

// From new_policy() in R.
inline Policy as_policy(const Rcpp::List& policy) {
  std::vector<Measure> measures;
  for (const auto& name :
       Rcpp::as<std::vector<std::string>>(policy["columns"])) {
    measures.push_back(as_choice<Measure>(
        name, {"prob_award", "payment", "bidder_surplus", "auctioneer_surplus",
               "gain", "estimate", "type"}));
  }
  if (measures.empty()) Rcpp::stop("Expected something to measure.");
  return {measures,
          viewed(policy, "points"),
          scalar(policy, "outside"),
          scalar(policy, "reserve"),
          scalar(policy, "bidders"),
          flag(policy, "logged"),
          scalar(policy, "shift")};
}

}  // namespace iqauction

#endif  // IQAUCTION_BIND_POLICY_H_
