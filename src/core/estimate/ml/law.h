#ifndef IQAUCTION_CORE_ESTIMATE_ML_LAW_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LAW_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/mix.h"
#include "core/estimate/ml/ranked_tables.h"
#include "core/estimate/ml/reserve_tables.h"

// The law of a bid's own part, in one cell and at one node of the spread.

namespace iqauction::ml {

// Whom a cell's bidders face, and the `groups` among them.
struct Rivals {
  Rivals(const Family& family, const RivalBids& bids, const Factor& factor);
  double bidders;  // If they are unknown, the fewest that are rivals.
  double least;    // As in solve_curve(): reserves keep out any types below it.
  Rivalry rivalry;
  Mix mix;
  std::vector<Index> groups;
};

// There is a table for each kind of entry on a lattice. Their numbers follow
// each other in `prob`.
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

  // Starts a table for each of the `kinds`, and returns the bins that sound
  // bids can fall in, within bid_extent() of `centre`.
  Window open(const std::vector<Kind>& kinds, const Factor& factor,
              double centre);

  // Tables have no bins until they `cover` the entries, each with its window on
  // the factor.
  void clear();
  void cover(const Lattice::Entry& entry, Window factors) {
    tables_[table_of(entry)].bins.cover(
        {factors.from - entry.bin, factors.to - entry.bin});
    used_ = true;
  }
  bool used() const { return used_; }

  // Computes the tables. Gross errors centre on `centre`.
  void fill(const Family& family, const Rivals& rivals, const Factor& factor,
            double centre);

  // `sound`, with the chance of each bid times the number for its interval.
  std::vector<double> binned(const Family& family, const Rivals& rivals,
                             const Factor& factor,
                             const PerInterval& each) const;

  std::size_t table_of(const Lattice::Entry& entry) const {
    return table_of_[static_cast<std::size_t>(entry.kind)];
  }
  // Where among the numbers an entry is if the factor is in the bin `factor`.
  std::size_t place(const Lattice::Entry& entry, int factor) const {
    return static_cast<std::size_t>(
        origin_[static_cast<std::size_t>(entry.kind)] + factor - entry.bin);
  }
  std::vector<TablePart> whole_tables() const;

  // Adds the derivatives of the sum of `count` times log `prob` to `out`, which
  // has the level and coefficients of each group that bids, and returns that in
  // the logit of the chance of a gross error. The counts are 0 outside the
  // `parts`, one at most for a table, and are left 0 everywhere. The parts are
  // used up.
  double take_score(std::vector<double>& count, std::vector<TablePart>& parts,
                    double* out) const;

  std::vector<Curve> curves;
  std::vector<double> prob;
  std::vector<double> sound;  // The same without gross errors.

 private:
  // The bins that the bids between two ranks fall in, as `size` places from
  // `place`. Each has the derivatives of its `prob` in the bids at the two
  // ends, which are the `slopes_` from `first`.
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

  bool is_ranked(const Table& table) const;
  void lay_tables(const Factor& factor, double centre);
  void fill_plain(std::size_t table, const Family& family,
                  const Factor& factor);
  void add_plain_score(const TablePart& part, const std::vector<double>& weight,
                       OnKnots& on_bid) const;

  bool known_ = false;
  Vector terms_;                // Those that were last solved for.
  std::vector<Solved> solved_;  // Empty unless `curves` are approximate.

  bool used_ = false;
  std::vector<Table> tables_;
  std::vector<std::size_t> table_of_;   // For each kind,
  std::vector<std::ptrdiff_t> origin_;  // and the place of its bin 0.
  std::vector<double> on_gross_;
  std::vector<std::vector<Stretch>> stretches_;  // For each table.
  std::vector<std::array<double, 2>> slopes_;
  bool truthful_ = false;
  std::size_t plain_ = 0;  // The table that ranked ones come from.
  RankedTables ranked_;
  ReserveTables reserves_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LAW_H_
