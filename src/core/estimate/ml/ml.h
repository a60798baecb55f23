#ifndef IQAUCTION_CORE_ESTIMATE_ML_ML_H_
#define IQAUCTION_CORE_ESTIMATE_ML_ML_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/equilibrium/rules.h"

// The equilibrium likelihood. Values get a flexible increasing quantile
// function, and the equilibrium bids that it implies are fitted to the data.
//
// All amounts are signed as in a sale. Matrices are stored by column. Eigen
// stays behind this header, because it is slow to compile.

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

// The curves under the `rules`, but for any reserve, for each column of `par`.
// That holds a level and the coefficients of the terms. Types with infinitely
// many rivals bid their values.
Curves equilibrium_curves(const Shape& shape, const Rules& rules,
                          Span<double> par);

// The markups against `rivals` of types whose `value` is linear between their
// increasing `rank`s, if the first of them bids its value.
std::vector<double> equilibrium_markups(Span<double> rank, Span<double> value,
                                        double rivals);

// Such a level and coefficients, and a matrix R for which R R' is their
// covariance.
struct Estimate {
  std::vector<double> par;
  std::vector<double> root;
};

// For each of some `reserves` that types with these values face: the share of
// types that enter, and the integrals over them of the markup and its ratio to
// the bid. `rank` is as above, and no value is above `most`.
std::vector<double> reserve_markups(Span<double> rank, Span<double> value,
                                    double rivals, Span<double> reserves,
                                    double most);

// The bids of one bidder count. The `margin` bids at each end are only counted.
// If the `auction` of each is given, errors allow for bids that move together.
struct IndependentBids {
  Span<double> sorted;
  Rules rules;
  double margin;
  Span<int> auction;
};

// `curves` average over priors on the shape, by their evidence, and `typical`
// has the moments of that mixture. `rough` is the fit under the loosest prior.
// Heaping or misfit raises the `dispersion` above 1. Here and below, `df` is
// the effective number of parameters.
struct IndependentFit {
  double bids;
  Curves curves;
  Estimate typical;
  Estimate rough;
  double dispersion;
  double df;
  bool converged;
};

// A fit for each of `cells`, which need two different bids each. They share
// one distribution of values if `pooled`, and else borrow each other's shape.
std::vector<IndependentFit> fit_independent(
    const std::vector<IndependentBids>& cells, bool pooled,
    const Workers& workers);

// How many bidders of each group meet, and what turns a bid of that group into
// a score. It is empty if bidders are alike.
struct Mix {
  Span<double> count;
  Span<double> score_multiplier;
  double crra = 0;

  bool empty() const { return count.empty(); }
  std::size_t groups() const { return empty() ? 1 : count.size(); }
};

// The bids of one bidder count or `mix`, with the `auction` of each, and in a
// mix its `group`, from 1. `covariates` has a column for each that moves the
// spread, in standard deviations from its mean, and a row for each bid.
struct RivalBids {
  Span<double> bid;
  Span<int> auction;
  Rules rules;
  Mix mix;
  Span<int> group;
  Span<double> covariates;

  // If not empty, each row has its auction's `reserve`. One row of an auction
  // may then have NaN for its bid, and stands for the reserve itself.
  Span<double> reserve;
  // If not empty, each row stands for bidders who are not on record too: those
  // that it has `beaten`, and any one by whom it was `outbid`.
  Span<int> beaten;
  Span<int> outbid;
  // Whether auctions that drew no bid are missing.
  bool truncated = false;
};

// The covariates of `rows` auctions, in `columns` in all. Those in `dense` come
// first. For each other term, `ones` has the column, from 1, that holds an
// auction's one.
struct Covariates {
  std::size_t rows = 0;
  std::size_t columns = 0;
  Span<double> dense;
  Span<int> ones;
};

// equilibrium_curves() for one `group` in a mix, with B-splines. A column of
// `par` has those of each group in turn. Amounts are 0 at the height `zero`,
// which matters only with no bend. `solved` says if the first column's bids
// passed the check for deviations.
Curves mix_curves(double bend, double zero, const Mix& mix, std::size_t group,
                  Span<double> par, bool& solved);

// How auctions differ in the spread of their private parts. Its log s is one of
// the increasing `node`s, and is added to the log slope of values. Their level
// rises by `lift` s + `pivot` (exp(s) - 1). If `gaps` is 1, the distances
// between the groups' levels grow as exp(s) too.
//
// The nodes have the chances `weight`. If there are covariates x, those are
// instead the density in spread.h, which has a `scale` and a `spline`, at s
// less `slopes` times x. The factor then rises by `shifts` times x.
//
// At each node, the data can't speak for the strongest share `unseen` of types.
struct Spread {
  std::vector<double> node{0};
  std::vector<double> weight{1};
  double lift = 0;
  double pivot = 0;
  double gaps = 1;
  double scale = 1;
  std::vector<double> spline;
  std::vector<double> slopes;
  std::vector<double> shifts;
  std::vector<double> unseen;
};

// The chances of the nodes for each auction, whose `covariates` follow in turn.
std::vector<double> spread_weights(const Spread& spread,
                                   Span<double> covariates);

// What the auctions of all bidder counts share. In units of `unit` from
// `origin`, the factor is `first`, `first` + `step`, ... with the chances
// `prob`. A bid is a gross error with the chance `gross`,
// and a whole auction with the chance `stray`.
struct Factor {
  double origin = 0;
  double unit = 1;
  double bend = 0;
  double first = 0;
  double step = 1;
  std::vector<double> prob;
  double gross = 0;
  double stray = 0;
  double rounding = 0;  // The width over which rounding blurs the bids.
  Spread spread;
  // While slopes are estimated, the factor rises by these times an auction's
  // coordinates.
  std::vector<double> effects;
};

// The auctions of one cell as their bids show them, gross errors aside. The
// spread's nodes have the chances `weight` among them. The factor's chances are
// `ratio` times the model's, and it is higher by `level`.
struct Seen {
  std::vector<double> weight;
  std::vector<double> ratio;
  double level = 0;
};

// Derivatives along the errors that all cells share, with a row for each
// number. Those of chances are relative. `scale` and the next three are as in
// Spread, and `centre` and `sd` as in FactorFit.
struct FactorErrors {
  std::vector<double> prob, weight, lift, pivot, centre, sd;
  std::vector<double> scale, spline, slopes, shifts;
};

// The first `shared` columns of the cells' roots stand for the same errors.
// `rough` has each cell's parameters with less bias, to centre intervals on.
// A mix has the parameters of each group, which all mixes share, and then what
// the factors add in that mix, on average, to the levels and to the log slopes.
struct FactorFit {
  Factor factor;
  std::vector<Estimate> cells;
  std::vector<std::vector<double>> rough;
  FactorErrors errors;
  std::size_t shared = 0;

  // The mean of the factor under its `prob`. Over the auctions it is 0.
  double mean = 0;
  // The mean and standard deviation of the log spread, given the covariates.
  double centre = 0;
  double sd = 0;
  // For each node: its weight in the data over that in the model, and a row of
  // its mean covariates.
  std::vector<double> shown;
  std::vector<double> typical;
  // The standard deviation, within a node, of what covariates add to the
  // factor.
  double scatter = 0;

  // One for each cell, and a last for all of them. `level_root` has a row for
  // each, with the errors in its level that those of the model leave out.
  std::vector<Seen> seen;
  std::vector<double> level_root;

  // The slopes of any covariates, along the shared errors. Levels are those at
  // the `mean_columns`.
  Estimate slopes;
  std::vector<double> mean_columns;
  // For each cell, the labels of its auctions, and the derivative of each one's
  // log likelihood in its level.
  std::vector<std::pair<std::vector<int>, std::vector<double>>> on_level;

  double log_likelihood = 0;  // Of the bins that the bids are in.
  double df = 0;
  int iterations = 0;
  bool converged = false;
};

// `bend` is 1 for the logs of bids, -1 for their negatives, and 0 for bids
// themselves. Unless the factor `varies` it is always 0. `slopes` are a first
// guess at the spread's. The errors are `robust` if they allow for a model that
// is only roughly right, which takes longer. The slopes of any `covariates` are
// estimated too, and an auction's label is then its row among them, from 1.
struct FactorOptions {
  double bend;
  bool pooled;
  bool varies;
  bool robust;
  Span<double> slopes;
  Covariates covariates;
};

// Some auction needs two different bids. All cells are mixes of the same
// groups, or none is.
FactorFit fit_factor(const std::vector<RivalBids>& cells,
                     const FactorOptions& options, const Workers& workers);

// For each bid, given all those of its auction: the expected `markup`, as a
// share of the bid if there is a bend; the chance that it or its whole auction
// is a `gross` error, which has no markup; and the expected `factor`, in the
// units of the bids. In a mix, `par` has those of each group in turn. Where
// types bid their values, the markup is how far a stronger type is from one.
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

// Auctions that each have their own reserve and covariates, cell by cell. An
// auction has `size` of the amounts in `bid`, and `entered` bidders met its
// reserve. That is NaN if all that is known is that enough did to set the
// winning bid or a price above the reserve.
struct Auctions {
  Record record;
  double bend;
  bool recorded;  // Whether those that drew no bid are among them.

  // For each cell: its potential bidders, their rivals, and its auctions.
  Span<double> bidders;
  Span<double> rivals;
  Span<int> auctions;

  Span<double> reserve;  // Minus infinity for none.
  Span<double> entered;
  Span<int> size;
  Span<double> bid;
  Covariates covariates;
};

// The root of the `slopes` has the errors that all cells share, and those are
// the first columns of the cells' roots. `rough` is as in FactorFit.
struct JointFit {
  std::vector<Estimate> cells;
  std::vector<std::vector<double>> rough;
  Estimate slopes;
  std::size_t shared = 0;
  double df = 0;
  int iterations = 0;
  bool converged = false;
};

// Amounts should be centred, in units of about their standard deviation, and
// rid of a first guess at the effect of the covariates. All cells share one
// curve if `pooled`. `robust` is as in FactorOptions.
JointFit fit_joint(const Auctions& auctions, bool pooled, bool robust,
                   const Workers& workers);

// For each bid: the `markup` of its rank, or of the rank `top` if that is
// lower; and the `share` of such bids, in auctions like its own, that it beats.
struct PseudoValues {
  std::vector<double> markup;
  std::vector<double> share;
};

// `auctions` has one cell, whose curve has `par`, and no covariates.
PseudoValues pseudo_values(const Auctions& auctions, Span<double> par,
                           double top, const Workers& workers);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_ML_H_
