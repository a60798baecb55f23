#ifndef IQAUCTION_CORE_ESTIMATE_LOCAL_LOCAL_H_
#define IQAUCTION_CORE_ESTIMATE_LOCAL_LOCAL_H_

#include <optional>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/equilibrium/auction.h"
#include "core/estimate/integrated_quantile.h"

// The integrated-quantile estimator on the bids of auctions near a point.

namespace iqauction {

struct LocalModel {
  Span<double> bid;
  Span<double> x;       // By column, a row for each bid.
  Span<double> window;  // The kernel's half-width in each column.
  int power;            // The kernel is (1 - t^2) to this power.
  bool linear;          // Whether bids are first moved to the point.
  bool logged;          // Whether they move in logs.
  Auction auction;
  Trim trim;
};

// A point to fit at, and other bids to move there as its neighbours are moved.
struct LocalPoint {
  std::vector<double> at;
  std::vector<double> bid;
  std::vector<double> x;  // By row.
};

struct LocalFit {
  Steps steps;
  double worth = 0;  // The number of unweighted bids that would be as precise.
  std::vector<double> move;  // Added to each of the point's bids, or its log.
};

// A fit for each point, or none where the neighbours are worth fewer than 20
// bids or do not vary. It is quickest if the points are close together.
std::vector<std::optional<LocalFit>> local_fits(
    const LocalModel& model, const std::vector<LocalPoint>& points,
    const Workers& workers);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_LOCAL_LOCAL_H_
