#ifndef IQAUCTION_CORE_ESTIMATE_ML_ML_H_
#define IQAUCTION_CORE_ESTIMATE_ML_ML_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"

// The equilibrium likelihood. Values get a flexible increasing quantile
// function, and the equilibrium bids that it implies are fitted to the data.
//
// All amounts face as in a sale. Matrices are stored by column. Eigen stays
// behind this header, because it is slow to compile.

namespace iqauction::ml {

// Which quantile functions there are. The log of their slope is a sum of terms:
// cosines in the rank, on a grid that suits `bids` bids; or B-splines in its
// normal score if `bids` is 0. With a `bend` c other than 0, values and bids
// are exp(c x) / c of the amounts x that are given and returned.
struct Shape {
  double bids;
  double bend;
};

// The ranks at which curves are known, from 0 to 1.
std::vector<double> curve_ranks(const Shape& shape);

struct Curves {
  std::vector<double> value;
  std::vector<double> bid;
};

// The curves against `rivals` for each column of `par`, which holds a level and
// the coefficients of the terms.
Curves equilibrium_curves(const Shape& shape, double rivals, Span<double> par);

// Such a level and coefficients, and a matrix R for which R R' is their
// covariance.
struct Estimate {
  std::vector<double> par;
  std::vector<double> root;
};

// The bids of one bidder count. `power` is that count if they are the winners',
// and else 1. The `margin` bids at each end are only counted.
struct IndependentBids {
  Span<double> sorted;
  double rivals;
  double power;
  double margin;
};

// `curves` average over priors on the shape, by their evidence, and `typical`
// has the moments of that mixture. `rough` is the fit under the loosest prior.
// Heaping or misfit raises the `dispersion` above 1.
struct IndependentFit {
  double bids;
  Curves curves;
  Estimate typical;
  Estimate rough;
  double dispersion;
  bool converged;
};

// A fit for each of `groups`, which need two different bids each. They share
// one distribution of values if `pooled`, and else borrow each other's shape.
std::vector<IndependentFit> fit_independent(
    const std::vector<IndependentBids>& groups, bool pooled,
    const Workers& workers);

// How many bidders of each kind meet, and what turns a bid of that kind into a
// score. It is empty if bidders are alike.
struct Mix {
  Span<double> count;
  Span<double> factor;
  double crra = 0;

  bool empty() const { return count.empty(); }
  std::size_t kinds() const { return empty() ? 1 : count.size(); }
};

// The bids of one bidder count or `mix`, with the `auction` of each, and in a
// mix its `kind`, from 1.
struct RivalBids {
  Span<double> bid;
  Span<int> auction;
  double rivals;
  Mix mix;
  Span<int> kind;
};

// equilibrium_curves() for one `kind` in a mix, with B-splines. A column of
// `par` has those of each kind in turn. Amounts are 0 at the height `zero`,
// which matters only with no bend. `solved` says if the first column's bids
// passed the check for deviations.
Curves mix_curves(double bend, double zero, const Mix& mix, std::size_t kind,
                  Span<double> par, bool& solved);

// What the auctions of all bidder counts share. In units of `unit` from
// `origin`, the factor is `first`, `first` + `step`, ... with the chances
// `prob`, and has mean zero. A bid is a gross error with the chance `gross`. A
// second factor, with the points `node` and chances `weight`, adds `spread`
// times itself to the log slope of values and `lift` times itself to their
// level.
struct Factor {
  double origin = 0;
  double unit = 1;
  double bend = 0;
  double first = 0;
  double step = 1;
  std::vector<double> prob;
  double gross = 0;
  double spread = 0;
  double lift = 0;
  std::vector<double> node;
  std::vector<double> weight;
  double rounding = 0;  // The width over which rounding blurs the bids.
};

// The first `shared` columns of the groups' roots stand for the same errors.
// So do those of `errors`, whose rows are the spread, the lift, and `prob`.
// `rough` has each group's parameters with less bias, to centre intervals on.
// A mix has the parameters of each kind, which all mixes share, and then what
// the factors add in that mix, on average, to the levels and to the log slopes.
struct FactorFit {
  Factor factor;
  std::vector<Estimate> groups;
  std::vector<std::vector<double>> rough;
  std::vector<double> errors;
  std::size_t shared = 0;
  double log_likelihood = 0;
  int iterations = 0;
  bool converged = false;
};

// `bend` is 1 for the logs of bids, -1 for their negatives, and 0 for bids
// themselves. Some auction needs two different bids. All groups are mixes of
// the same kinds, or none is. Unless the factor `varies` it is always 0.
FactorFit fit_factor(const std::vector<RivalBids>& groups, double bend,
                     bool pooled, bool varies, const Workers& workers);

// For each bid, given all those of its auction: the expected `markup`, as a
// share of the bid if there is a bend; the chance that it is a `gross` error,
// which has no markup; and the expected `factor`, in the units of the bids. In
// a mix, `par` has those of each kind in turn.
struct Posterior {
  std::vector<double> markup;
  std::vector<double> gross;
  std::vector<double> factor;
};

Posterior posterior(const Factor& factor, Span<double> par,
                    const RivalBids& bids, const Workers& workers);

// What is on record of an auction: first-price bids, or the price at which an
// ascending auction closed.
enum class Record : std::uint8_t { kAllBids, kWinningBid, kPrice };

// Auctions that each have their own reserve and covariates, group by group. An
// auction has `size` of the amounts in `bid`, and `entered` bidders met its
// reserve. That is NaN if all that is known is that enough did to set the
// winning bid or a price above the reserve.
struct Lots {
  Record record;
  double bend;
  bool recorded;  // Whether those that drew no bid are among them.

  // For each group: its potential bidders, their rivals, and its auctions.
  Span<double> bidders;
  Span<double> rivals;
  Span<int> auctions;

  Span<double> reserve;  // Minus infinity for none.
  Span<double> entered;
  Span<int> size;
  Span<double> bid;

  // The covariates have `columns` in all. Those in `dense` come first. For each
  // other term, `ones` has the column, from 1, that holds an auction's one.
  Span<double> dense;
  Span<int> ones;
  std::size_t columns = 0;
};

// The root of the `slopes` has the errors that all groups share, and those are
// the first columns of the groups' roots. `rough` is as in FactorFit.
struct LotFit {
  std::vector<Estimate> groups;
  std::vector<std::vector<double>> rough;
  Estimate slopes;
  std::size_t shared = 0;
  int iterations = 0;
  bool converged = false;
};

// Amounts should be centred, in units of about their standard deviation, and
// rid of a first guess at the effect of the covariates. All groups share one
// curve if `pooled`.
LotFit fit_lots(const Lots& lots, bool pooled, const Workers& workers);

// For each bid: the `markup` of its rank, or of the rank `top` if that is
// lower; and the `share` of such bids, in auctions like its own, that it beats.
struct Standing {
  std::vector<double> markup;
  std::vector<double> share;
};

// `lots` has one group, whose curve has `par`, and no covariates.
Standing standing(const Lots& lots, Span<double> par, double top,
                  const Workers& workers);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_ML_H_
