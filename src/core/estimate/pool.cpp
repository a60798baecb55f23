#include "core/estimate/pool.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace iqauction {
namespace {

// A span of ranks over which one main member or another has ordinary bids. It
// is empty unless they all overlap.
Interval covered_ranks(const std::vector<PoolMember>& members) {
  Interval all{-kInfinity, kInfinity};
  Interval any{kInfinity, -kInfinity};
  for (const auto& [curve, precision] : members) {
    if (precision->spare) continue;
    const double low = precision->core.clamp(curve->rank[0]);
    const double high = precision->core.clamp(curve->rank.back());
    all = {std::max(all.low, low), std::min(all.high, high)};
    any = {std::min(any.low, low), std::max(any.high, high)};
  }
  return all.low < all.high ? any : Interval{kInfinity, -kInfinity};
}

// Weighted sums of values at the increasing ranks `middle`.
class PoolSums {
 public:
  PoolSums(Span<double> middle, double unit)
      : middle_(middle),
        unit_(unit),
        value_(middle.size()),
        weight_(middle.size()) {}

  // Adds a member at the places `at`. With `core`, it has no weight among its
  // extreme bids.
  void add(const PoolMember& member, const std::vector<std::size_t>& at,
           bool core) {
    const Curve& curve = *member.curve;
    const Precision& own = *member.precision;
    ranks_.clear();
    for (const std::size_t i : at) ranks_.push_back(middle_[i]);
    sd_.resize(at.size());
    interpolate(own.rank, own.sd, ranks_, sd_.data());
    std::size_t step = 0;
    for (std::size_t k = 0; k < at.size(); ++k) {
      const double rank = ranks_[k];
      if (!curve.has_rank(rank) ||
          (core && (rank <= own.core.low || rank >= own.core.high)))
        continue;
      while (step + 1 < curve.size() &&
             curve.rank[step + 1] <= rank - kRankFuzz)
        ++step;
      const double root = unit_ / sd_[k];
      value_[at[k]] += root * root * curve.raw[step];
      weight_[at[k]] += root * root;
    }
  }

  // The places i for which `wanted(rank, weight)` holds.
  template <typename Predicate>
  std::vector<std::size_t> places(Predicate wanted) const {
    std::vector<std::size_t> at;
    for (std::size_t i = 0; i < middle_.size(); ++i) {
      if (wanted(middle_[i], weight_[i])) at.push_back(i);
    }
    return at;
  }

  // Ranks that no member has take their neighbours' means.
  std::vector<double> means() const {
    std::vector<double> rank;
    std::vector<double> known;
    for (std::size_t i = 0; i < middle_.size(); ++i) {
      if (std::isnan(value_[i] / weight_[i])) continue;
      rank.push_back(middle_[i]);
      known.push_back(value_[i] / weight_[i]);
    }
    std::vector<double> mean(middle_.size(), kMissing);
    if (!rank.empty()) interpolate(rank, known, middle_, mean.data());
    return mean;
  }

 private:
  Span<double> middle_;
  double unit_;
  std::vector<double> value_;
  std::vector<double> weight_;
  std::vector<double> ranks_;
  std::vector<double> sd_;
};

}  // namespace

PooledSteps pool_steps(const std::vector<PoolMember>& members) {
  const Interval covered = covered_ranks(members);
  const auto uncovered = [covered](double rank) {
    return rank <= covered.low || rank >= covered.high;
  };
  PooledSteps pool;
  double unit = kInfinity;
  for (const auto& [curve, precision] : members) {
    for (const double sd : precision->sd) unit = std::min(unit, sd);
    for (const double rank : curve->rank) {
      if (!precision->spare || uncovered(rank)) pool.rank.push_back(rank);
    }
    if (precision->spare && covered.width() > 0) {
      pool.rank.insert(pool.rank.end(), {covered.low, covered.high});
    }
  }
  make_distinct(pool.rank);
  if (pool.rank.size() == 1) pool.rank.push_back(pool.rank[0]);
  std::vector<double> middle;
  for (std::size_t i = 1; i < pool.rank.size(); ++i) {
    middle.push_back(pool.rank[i] - (pool.rank[i] - pool.rank[i - 1]) / 2);
  }

  PoolSums sums(middle, unit);
  const std::vector<std::size_t> all =
      sums.places([](double, double) { return true; });
  const std::vector<std::size_t> outer =
      sums.places([&](double rank, double) { return uncovered(rank); });
  for (const PoolMember& member : members) {
    sums.add(member, member.precision->spare ? outer : all, true);
  }
  // Extreme bids count only at ranks where every cell has them.
  const std::vector<std::size_t> bare =
      sums.places([](double, double weight) { return weight == 0; });
  for (const PoolMember& member : members) sums.add(member, bare, false);

  const std::vector<double> mean = sums.means();
  pool.value = mean;
  make_rising(pool.value);
  double least = kInfinity;
  for (std::size_t i = mean.size(); i-- > 0;) {
    least = std::min(least, mean[i]);
    pool.value[i] = (pool.value[i] + least) / 2;
  }
  return pool;
}

Curve with_pooled_steps(const Curve& curve, Span<double> rank,
                        Span<double> value) {
  const std::size_t first = count_through(rank, curve.rank[0]);
  const std::size_t last =
      std::max(count_below(rank, curve.rank.back()), first);
  std::vector<double> level{curve.rank[0]};
  std::vector<double> edge{curve.edge[0]};
  std::vector<double> raw{value[interval_of(rank, curve.rank[0])]};
  for (std::size_t i = first; i < last; ++i) {
    level.push_back(rank[i]);
    edge.push_back(edge_at(curve, rank[i]));
    raw.push_back(value[std::min(i, value.size() - 1)]);
  }
  level.push_back(curve.rank.back());
  edge.push_back(curve.edge.back());
  const auto bids_at = [&](Span<double> position) {
    std::vector<double> bids(position.size());
    interpolate(curve.sketch_position, curve.sketch_bid, position, bids.data());
    return bids;
  };

  Curve pooled = curve;
  pooled.pooled = true;
  pooled.path_level = pooled.path_value = Column();
  pooled.rank = std::move(level);
  pooled.edge = std::move(edge);
  pooled.raw = std::move(raw);
  pooled.value =
      each_of(pooled.raw, [&](double x) { return curve.support.clamp(x); });
  pooled.bid_low = bids_at(each_of(pooled.edge.part(0, pooled.size()),
                                   [](double x) { return x + 1; }));
  pooled.bid_high = bids_at(pooled.edge.part(1, pooled.edge.size()));
  return pooled;
}

}  // namespace iqauction
