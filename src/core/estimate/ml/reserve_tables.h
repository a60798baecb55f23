#ifndef IQAUCTION_CORE_ESTIMATE_ML_RESERVE_TABLES_H_
#define IQAUCTION_CORE_ESTIMATE_ML_RESERVE_TABLES_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/table.h"

// The tables of a law that depend on the reserve of a first-price auction: who
// stays out, and what the others bid. Less the factor, a reserve falls in one
// of few bins, and one curve of bids for each of those serves all auctions.

namespace iqauction::ml {

class ReserveTables {
 public:
  // Adds the chances in those of the `tables` that have a reserve to `sound`.
  void fill(const Family& family, const Rivalry& rivalry, const Curve& curve,
            const Factor& factor, const std::vector<Table>& tables,
            std::vector<double>& sound);

  // Adds the chances of bids to `out`, each times the number for its interval.
  void add_binned(const Family& family, const Rivalry& rivalry,
                  const Curve& curve, const Factor& factor,
                  const std::vector<Table>& tables, const PerInterval& each,
                  std::vector<double>& out) const;

  // Adds the derivatives of the sum of `weight` times the chances in a `part`
  // of its `table`. The bids are those with no reserve.
  void add_score(const Table& table, const TablePart& part,
                 const std::vector<double>& weight, OnKnots& on_bid,
                 OnKnots& on_value) const;

 private:
  // The weakest type that enters has a `rank` in an `interval` between knots.
  // That rank and the type's bid with no reserve have derivatives in the values
  // at both knots, and the bid has one in the bid at the first.
  struct Marginal {
    Index interval = 0;
    double rank = 0;
    std::array<double, 2> rank_on_value{};
    std::array<double, 2> bid_on_value{};
    double bid_on_bid = 0;
  };

  // The derivatives of a chance in a `bin` in the bids at two knots.
  struct Slopes {
    int bin;
    int interval;
    double on_low;
    double on_high;
  };

  // The derivatives of a chance in the marginal type's rank and bid.
  struct OnMarginal {
    double rank = 0;
    double bid = 0;
  };

  class Bids;

  // Calls `add(table, bin, interval, share, on_low, on_high)` for the `bids`
  // under a reserve in the bin `at`, in the tables of one `series`.
  template <typename Add>
  void for_each_bid(const Bids& bids, int at, const std::vector<int>& series,
                    const Factor& factor, const std::vector<Table>& tables,
                    Add add) const;

  void list_tables(const std::vector<Table>& tables);
  void fill_entry(const Table& table, std::vector<double>& sound);
  const Marginal& marginal(int bin) const {
    return marginals_[static_cast<std::size_t>(bin - reserves_.from)];
  }

  // Tables that differ only in their gap form a series, which has the number of
  // the table for each gap, or -1.
  std::vector<std::vector<int>> series_;
  Window moving_;    // The bins of the reserves that bids were made under.
  Window reserves_;  // Those of all reserves.
  std::vector<Marginal> marginals_;
  std::vector<std::vector<Slopes>> slopes_;  // For each table, by bin.
  std::vector<OnMarginal> on_marginal_;      // For each place.
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_RESERVE_TABLES_H_
