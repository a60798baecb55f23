#include "core/curve/curve.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iqauction {
namespace {

// Nobody bids at a loss: a type too weak to win bids its own value.
double without_loss(double bid, double value, const Rules& rules) {
  return rules.is_sale() ? std::min(bid, value) : std::max(bid, value);
}

}  // namespace

bool Curve::hides(double at, Interval range) const {
  if (rules.reserve && rules.is_sale() && edge[0] == 0) {
    range.low = *rules.reserve;
  } else if (rules.reserve && !rules.is_sale() && edge.back() == n) {
    range.high = *rules.reserve;
  }
  return std::isnan(at) || (at < range.low && rank[0] > 0) ||
         (at > range.high && rank.back() < 1);
}

double Curve::quantile(double level) const {
  if (!has_rank(level)) return kMissing;
  if (path_level.empty()) return value[step_at(level)];
  return support.clamp(interpolate_last(path_level, path_value, level));
}

double Curve::cdf(double at) const {
  if (path_level.empty()) {
    return hides(at, ends(value)) ? kMissing : rank[count_through(value, at)];
  }
  if (hides(at, ends(path_value))) return kMissing;
  if (at >= support.high) return path_level.back();
  if (at < support.low) return path_level[0];
  return interpolate_last(path_value, path_level, at);
}

double Curve::bid(double at) const {
  if (!path_level.empty()) {
    return continuous_bid(at, cdf(at),
                          {quantile(rank[0]), quantile(rank.back())});
  }
  if (hides(at, ends(value))) return kMissing;
  if (rules.is_sale()) {
    const std::size_t weaker = count_through(value, at);
    return weaker == 0 ? at : without_loss(bid_high[weaker - 1], at, rules);
  }
  const std::size_t stronger = count_below(value, at);
  return stronger == size() ? at : without_loss(bid_low[stronger], at, rules);
}

double Curve::continuous_bid(double at, double level, Interval range) const {
  if (std::isnan(level)) return kMissing;
  const bool hopeless = rules.is_sale() ? at < range.low : at > range.high;
  return hopeless ? at : without_loss(bid_quantile(level), at, rules);
}

double Curve::bid_quantile(double level) const {
  return interpolate_last(sketch_position, sketch_bid,
                          rules.sample_rank(level) * n + 0.5);
}

double Curve::at_least_bid(double own, double bid) const {
  return support.clamp(-without_loss(-own, -bid, rules));
}

Curve Curve::some_steps(std::size_t first, std::size_t last) const {
  Curve part = *this;
  for (Column* column :
       {&part.value, &part.raw, &part.bid_low, &part.bid_high}) {
    *column = column->cut(first, last);
  }
  part.edge = edge.cut(first, last + 1);
  part.rank = rank.cut(first, last + 1);
  return part;
}

Curve step_curve(Steps steps, const Rules& rules, Interval support) {
  Curve curve;
  curve.rules = rules;
  curve.support = support;
  curve.n = static_cast<double>(steps.bids);
  curve.rank = each_of(steps.edge, [&](double edge) {
    return rules.value_rank(edge / curve.n);
  });
  curve.value =
      each_of(steps.value, [&](double x) { return support.clamp(x); });
  curve.edge = std::move(steps.edge);
  curve.raw = std::move(steps.value);
  curve.bid_low = std::move(steps.bid_low);
  curve.bid_high = std::move(steps.bid_high);
  curve.sketch_position = std::move(steps.sketch.position);
  curve.sketch_bid = std::move(steps.sketch.bid);
  return curve;
}

Curve core_steps(const Curve& curve, Interval fences) {
  const std::size_t first = count_below(curve.bid_low, fences.low);
  const std::size_t last = count_through(curve.bid_high, fences.high);
  if (last < first + 2 || curve.bid_low[first] == curve.bid_high[last - 1]) {
    return curve;
  }
  return curve.some_steps(first, last);
}

double edge_at(const Curve& curve, double level) {
  // Rounding keeps a level that falls on a bid from missing it.
  const double edge = curve.rules.sample_rank(level) * curve.n;
  return ends(curve.edge).clamp(std::nearbyint(edge * 1e6) / 1e6);
}

Curve without_weakest(const Curve& curve, double share) {
  const Rules& rules = curve.rules;
  const bool sale = rules.is_sale();
  if (share <= rules.flip(sale ? curve.rank[0] : curve.rank.back()))
    return curve;
  const auto weak = [&](std::size_t i) {
    return rules.flip(curve.rank[i]) <= share + 1e-9;
  };
  std::size_t first = 0;
  std::size_t last = curve.size();
  while (sale && first < last && weak(first + 1)) ++first;
  while (!sale && first < last && weak(last - 1)) --last;
  if (last < first + 2) return curve;

  Curve cut = curve.some_steps(first, last);
  std::vector<double> rank = copy_of(cut.rank);
  std::vector<double> edge = copy_of(cut.edge);
  const std::size_t side = sale ? 0 : cut.size();
  rank[side] = rules.flip(share);
  edge[side] = edge_at(cut, rank[side]);
  cut.rank = std::move(rank);
  cut.edge = std::move(edge);
  std::vector<double> left = copy_of(
      cut.sketch_bid.part(count_through(cut.sketch_position, cut.edge[0]),
                          count_through(cut.sketch_position, cut.edge.back())));
  return std::unique(left.begin(), left.end()) - left.begin() < 4 ? curve : cut;
}

}  // namespace iqauction
