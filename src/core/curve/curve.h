#ifndef IQAUCTION_CORE_CURVE_CURVE_H_
#define IQAUCTION_CORE_CURVE_CURVE_H_

#include <cstddef>
#include <limits>
#include <vector>

#include "core/base/column.h"
#include "core/base/search.h"
#include "core/base/span.h"
#include "core/equilibrium/rules.h"

namespace iqauction {

// Levels such as 3 * 0.1 miss 3 / 10 by a rounding error, which must not carry
// them over the edge of a step.
constexpr double kRankFuzz = 4 * std::numeric_limits<double>::epsilon();

// Up to 1,025 evenly spaced order statistics of the kept bids, the first and
// the last included, with their positions from 1.
struct Sketch {
  std::vector<double> position;
  std::vector<double> bid;
};

// What an estimator makes of sorted bids. Step i holds those from edge[i] up to
// edge[i + 1], which run from bid_low[i] to bid_high[i] and share value[i].
struct Steps {
  std::vector<double> edge;
  std::vector<double> value;
  std::vector<double> bid_low;
  std::vector<double> bid_high;
  std::size_t bids = 0;  // Trimmed ones included.
  Sketch sketch;
};

// A fitted distribution of values: a left-continuous step function of the rank,
// with at least one step. Answers are NaN among the types that trimming or a
// reserve price hides.
struct Curve {
  Rules rules;
  Interval support{-kInfinity, kInfinity};
  double n = 0;

  Column edge;  // One more of these two than there are steps.
  Column rank;
  Column value;
  Column raw;  // `value` before it was clipped to `support`.
  Column bid_low;
  Column bid_high;
  Column sketch_position;
  Column sketch_bid;

  // If not empty, the quantile is linear between these points, and the steps
  // only follow it closely.
  Column path_level;
  Column path_value;

  bool pooled = false;      // Its values are not from its own bids alone.
  bool responding = false;  // Its rivals are of other groups, or affiliated.
  bool first_price = true;

  std::size_t size() const { return value.size(); }
  double count_kept() const { return ends(edge).width(); }
  Interval bid_range() const { return {bid_low[0], bid_high.back()}; }

  bool has_rank(double level) const {
    return level >= rank[0] - kRankFuzz && level <= rank.back() + kRankFuzz;
  }
  std::size_t step_at(double level) const {
    return interval_of(rank, level - kRankFuzz);
  }

  // The rank of the bid that has `share` of the kept bids below it.
  double kept_rank(double share) const {
    return rules.value_rank((edge[0] + share * count_kept()) / n);
  }

  // Whether `at` lies beyond the fitted `range` of values, on a side where
  // trimming or a reserve price hides the rest.
  bool hides(double at, Interval range) const;

  double quantile(double level) const;
  double cdf(double at) const;

  // The most aggressive bid made by a type no stronger than `at`.
  double bid(double at) const;

  // The bid of the type `at`, whose rank is `level`, if the curve is continuous
  // and its quantiles have the `range`.
  double continuous_bid(double at, double level, Interval range) const;

  // Linear between order statistics.
  double bid_quantile(double level) const;

  // Smoothing or pooling can carry a value past its own bid, where the markup
  // is tiny. It then stops at the bid.
  double at_least_bid(double own, double bid) const;

  // Steps `first` up to, but not including, `last`.
  Curve some_steps(std::size_t first, std::size_t last) const;
};

Curve step_curve(Steps steps, const Rules& rules, Interval support);

// The curve without the steps that hold bids beyond the `fences`. It stays
// whole if too little would be left.
Curve core_steps(const Curve& curve, Interval fences);

// The curve without its weakest `share` of types, as if they had been trimmed.
// It stays whole if that would leave too few bids to smooth.
Curve without_weakest(const Curve& curve, double share);

// How many of the curve's bids lie below the rank `level`, within its edges.
double edge_at(const Curve& curve, double level);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_CURVE_H_
