#ifndef IQAUCTION_CORE_ESTIMATE_ML_LAW_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LAW_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/lattice.h"
#include "core/estimate/ml/mix.h"

// The law of a bid's own part, in one cell and at one node of the spread.

namespace iqauction::ml {

// Whom a cell's bidders face, and the `groups` among them.
struct Rivals {
  Rivals(const Family& family, const RivalBids& bids);
  double bidders;
  Rivalry rivalry;
  Mix mix;
  std::vector<Index> groups;
};

// Tables have an entry for each of the `bins`, for each group that bids in
// turn.
class Law {
 public:
  // Finds the curves for the `terms` of all groups. Returns false if one
  // overflows.
  bool solve(const Family& family, const Rivals& rivals, const Factor& factor,
             const Vector& terms, bool derivatives);

  // Moves the curves of a mix to about those for nearby `terms`, which is far
  // quicker than solving again.
  void approximate(const Family& family, const Rivals& rivals,
                   const Vector& terms);

  // The bins that sound bids can fall in, within bid_extent() of `centre`.
  Window support(const Factor& factor, double centre) const;

  // Computes the tables. Gross errors centre on `centre`.
  void fill(const Family& family, const Factor& factor, double centre);

  // The table that spreads `mass(curve)`, which has a number for each interval
  // between ranks, over the bins of its bids.
  template <typename Mass>
  std::vector<double> binned(const Factor& factor, Mass mass) const {
    std::vector<double> out(prob.size());
    for (std::size_t k = 0; k < curves.size(); ++k) {
      add_binned(k, factor, mass(curves[k]), out);
    }
    return out;
  }

  // Where in a table a bid is if the factor is in the bin `factor`.
  std::size_t place(const Lattice::Entry& bid, int factor) const {
    return static_cast<std::size_t>(bid.group * bins.size() + factor - bid.bin -
                                    bins.from);
  }

  // Adds the derivatives of the sum of the table `count` times log `prob` to
  // `out`, which has the level and coefficients of each group that bids. The
  // counts are 0 outside the bins `used`.
  void add_score(const std::vector<double>& count, Window used,
                 double* out) const;

  std::vector<Curve> curves;
  Window bins;
  std::vector<double> prob;
  std::vector<double> sound;     // The same without gross errors.
  std::vector<double> on_gross;  // Of log `prob`, in the logit of their chance.

 private:
  // The bins that the bids between two ranks fall in, as `size` places in a
  // table from `place`. Each has the derivatives of its log `prob` in the bids
  // at the two ends, which are the `slopes_` from `first`.
  struct Stretch {
    Index interval;
    std::size_t place;
    std::size_t size;
    std::size_t first;
  };

  // A group's curve for the solved terms, and that if it signed only its like.
  struct Solved {
    Curve exact;
    Curve alone;
  };

  void add_binned(std::size_t group, const Factor& factor, const Vector& mass,
                  std::vector<double>& out) const;

  bool known_ = false;
  Vector terms_;                // Those that were last solved for.
  std::vector<Solved> solved_;  // Empty unless `curves` are approximate.
  std::vector<std::vector<Stretch>> stretches_;  // For each group.
  std::vector<std::array<double, 2>> slopes_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LAW_H_
