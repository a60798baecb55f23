#ifndef IQAUCTION_CORE_ESTIMATE_RESPONSE_H_
#define IQAUCTION_CORE_ESTIMATE_RESPONSE_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/estimate/best_response.h"

// The steps of a cell of bidders who face other groups, or affiliated rivals.
// Bids come signed as in a sale, and so are negated in procurement; the steps
// that come out are turned back.

namespace iqauction {

struct Responder {
  Span<double> sorted;      // Not empty.
  double score_multiplier;  // A bid's score over the bid.
  Trim trim;                // That of the bids before they were signed.
  bool sale;
};

Steps independent_response(const Responder& own,
                           const std::vector<Rivals>& rivals,
                           const Workers& workers);

// A bid's score, and the highest of its rivals'.
struct Encounter {
  double score;
  double rival;
};

// A cell's games as affiliated_chances() takes them.
class SortedEncounters {
 public:
  SortedEncounters(std::vector<Encounter> rivalries, const Workers& workers);

  // The bandwidth in normal scores. Were those of a bid and its highest rival
  // jointly normal, with the slope `pull` in conditional standard deviations, a
  // window would bias the markup by about its variance times pull (1 + pull).
  double plugin_bandwidth() const;

  // `power` is 1 / (1 - crra).
  Steps response(const Responder& own, double bandwidth, double power,
                 const Workers& workers) const;

 private:
  std::vector<double> normal_;
  std::vector<double> rival_;
  std::vector<int> bid_;
  std::vector<double> centre_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_RESPONSE_H_
