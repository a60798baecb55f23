#ifndef IQAUCTION_CORE_ESTIMATE_ML_RANKED_TABLES_H_
#define IQAUCTION_CORE_ESTIMATE_ML_RANKED_TABLES_H_

#include <vector>

#include "core/estimate/ml/table.h"

// The tables of entries that stand for unseen bidders too. They are the exact
// chances of order statistics, for independent draws from the `plain` table of
// any one bid. A record says little about the shape of a curve, so chances that
// added up to slightly more than one would pull it far off.

namespace iqauction::ml {

class RankedTables {
 public:
  // Writes the chances in the `table` to `sound`. The `plain` one is there
  // already, adds up to `total`, and runs from this one's bins to the weakest.
  void fill(const Table& table, const Table& plain, double total,
            std::vector<double>& sound);

  // Adds the derivatives of the sum of `weight` times the chances in the `bins`
  // of the `table` to the weights of the `plain` one.
  void pass_weights(const Table& table, Window bins, const Table& plain,
                    std::vector<double>& weight) const;

 private:
  // The derivatives of a chance in the plain one of its own bin, and in that of
  // any weaker bin.
  struct Slopes {
    double own;
    double weaker;
  };

  std::vector<Slopes> slopes_;  // For each place.
};

// What the chance of a gross error is multiplied by for an entry of this
// `kind`, so that errors are about as common among so many `bidders`.
double gross_scale(const Kind& kind, double bidders);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_RANKED_TABLES_H_
