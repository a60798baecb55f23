#ifndef IQAUCTION_CORE_ESTIMATE_ML_AUCTION_TERM_H_
#define IQAUCTION_CORE_ESTIMATE_ML_AUCTION_TERM_H_

#include <array>
#include <cstddef>

#include "core/estimate/ml/curve.h"

// One auction with its own reserve: who enters, and how its record is
// distributed. With p the share that the reserve r keeps out and B the bids
// with no reserve, the type of rank a bids B(a) + (p / a)^rivals (r - B(p)).

namespace iqauction::ml {

// Derivatives in a curve's level and coefficients.
using Score = std::array<double, kCurveTerms>;

// A cell's values, and its bids with no reserve. They are bent: in the units
// in which bidders reckon, and in which values are linear between the ranks.
struct BentCurve {
  // Returns false if the curve overflows. No reserve is below `least`.
  bool solve(const Family& family, const Rivalry& rivalry, const Vector& par,
             double least);

  double bent(double amount) const { return ml::bent(amount, bend); }
  double unbent(double amount) const { return ml::unbent(amount, bend); }

  Vector rank;
  Vector value;
  Vector bid;
  Rows dvalue;  // The level's column comes first.
  Rows dbid;
  double bend = 0;
};

// An interval of amounts, which may be open at either end, and the `chance`
// that it had when it was chosen.
struct Bin {
  double low;
  double high;
  double chance;
};

// Amounts come and go unbent. The curve must outlive this.
class AuctionTerm {
 public:
  // Auction `i` of `auctions`, in the `cell`, whose covariates add `effect`.
  AuctionTerm(const BentCurve& curve, const Auctions& auctions,
              std::size_t cell, std::size_t i, double effect);

  // The bin that holds `bid`, in a partition that does not depend on the bid.
  // Those at the ends are open, and no edge has a chance below it that is
  // outside `edges`.
  Bin bin_of(double bid, Interval edges) const;

  // How far bids reach below and above the outermost edges, in bent units.
  Interval tails(Interval edges) const;

  // The log likelihood of the entry and of bids in `bins`. Its derivatives are
  // added to `score`.
  double log_likelihood(Span<Bin> bins, Score& score) const;

  // As in PseudoValues.
  double markup(double bid, double top) const;
  double share(double bid) const;

 private:
  // A rank that lies `along` an interval. With no reserve its `bid` is a mix of
  // the bid at the interval's start and the values at both its ends.
  struct Type {
    Index interval = 0;
    double rank = 0;
    double along = 0;
    double on_bid = 1;
    double on_start = 0;
    double on_end = 0;
    double value = 0;
    double bid = 0;
  };

  // A chance, and its derivatives in a rank and in the share kept out.
  struct Chance {
    double value;
    double on_rank;
    double on_out;
  };

  Type type_at(Index interval, double rank) const;
  Type type_with(double value) const;
  Type type_behind(double bid) const;
  double pull(double rank) const;
  double bid_of(const Type& type) const;
  double node_bid(Index node) const;
  Chance order_below(double rank) const;
  Chance below(double rank) const;
  Chance log_entry() const;
  void add_value(const Type& type, double weight, Score& score) const;
  void add_bid(const Type& type, double weight, Score& score) const;

  const BentCurve& curve_;
  Record record_;
  bool recorded_;
  double bidders_;
  double rivals_;
  double entered_;
  double effect_;
  bool reserved_;
  double reserve_;  // Homogenized and bent.
  Type marginal_;   // The weakest that enters.
  Chance hidden_;   // order_below() there.
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_AUCTION_TERM_H_
