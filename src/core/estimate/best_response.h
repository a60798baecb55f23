#ifndef IQAUCTION_CORE_ESTIMATE_BEST_RESPONSE_H_
#define IQAUCTION_CORE_ESTIMATE_BEST_RESPONSE_H_

#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/estimate/integrated_quantile.h"

// Values as best responses to any rivals, in a sale. If a score s wins with the
// chance H(s), the value behind it is the slope of the expected payment s H(s)
// against H(s). The estimate is the slope of that curve's convex minorant.

namespace iqauction {

// What a stretch of scores does to H: `kept` is H at its start over H at its
// end, and `gained` is 1 - kept. H itself would underflow with many rivals.
struct Rise {
  double kept;
  double gained;
};

class PaymentMinorant {
 public:
  // Only scores from `low` up to the first at or above `high` take part.
  PaymentMinorant(double low, double high) : low_(low), high_(high) {}

  // Adds the next score at which H jumps. Scores do not fall.
  void push(double score, Rise rise);

  // The values of the `kept` among the `sorted` bids, whose scores are
  // `score_multiplier` times as large. A bid that can't win reveals only
  // itself.
  Steps steps(Span<double> sorted, Kept kept, double score_multiplier) const;

 private:
  struct Segment {
    double end;
    double slope;
    Rise rise;
  };

  double low_;
  double high_;
  bool started_ = false;
  double start_ = 0;
  double previous_ = 0;
  std::vector<Segment> segments_;
};

// The sorted bids of a cell, of which a bidder faces `count`.
struct Rivals {
  Span<double> sorted;
  double score_multiplier;
  double count;
};

// With independent bids, H is the product of the rivals' distributions.
void independent_chances(const std::vector<Rivals>& rivals,
                         const Workers& workers, PaymentMinorant& minorant);

// One bid's highest rival score, in the order of those scores. `bid` is the
// place of the bid among its cell's sorted ones, from 1, and `centre` is the
// normal score that the rival's would have among them.
struct Rivalries {
  Span<double> score;
  Span<int> bid;
  Span<double> centre;
};

// With affiliated bids, d log H at s is the reversed hazard of the highest
// rival score given an own score of s. This is its product-limit estimate, with
// Epanechnikov weights in the bids' increasing `normal` scores, raised to
// `power`.
void affiliated_chances(const Rivalries& rivalries, Span<double> normal,
                        double bandwidth, double power, const Workers& workers,
                        PaymentMinorant& minorant);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_BEST_RESPONSE_H_
