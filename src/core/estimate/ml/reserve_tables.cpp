#include "core/estimate/ml/reserve_tables.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/search.h"

namespace iqauction::ml {

// The entrants under one reserve at a time. With p the share that the reserve r
// keeps out and B the bids with no reserve, the type of rank a bids
// B(a) + (p / a)^rivals (r - B(p)), in bent units.
class ReserveTables::Bids {
 public:
  // The arguments must outlive this.
  Bids(const Family& family, const Rivalry& rivalry, const Curve& curve)
      : entrants{0, family.rank, curve.value, curve.bid},
        family_(family),
        rivalry_(rivalry),
        curve_(curve) {
    for (Index k = 0; k < kSplineRanks; ++k) {
      value_[k] = bent(curve.value[k], family.bend);
      bid_slope_[k] = std::exp(family.bend * curve.bid[k]);
    }
  }

  Marginal marginal(double reserve) const {
    if (!(reserve > curve_.value[0])) return {};
    if (reserve >= curve_.value[kSplineRanks - 1]) return {0, 1};
    const auto j =
        static_cast<Index>(interval_of(as_span(curve_.value), reserve));
    const double rise = std::max(value_[j + 1] - value_[j], 1e-100);
    const double along = std::clamp(
        (bent(reserve, family_.bend) - value_[j]) / rise, 1e-9, 1 - 1e-9);
    const double width = family_.rank[j + 1] - family_.rank[j];
    const double rank = family_.rank[j] + along * width;
    const Blend own(family_.rank[j], rank, rivalry_.rivals);
    const double low = std::exp(family_.bend * curve_.value[j]);
    const double high = std::exp(family_.bend * curve_.value[j + 1]);
    return {j,
            rank,
            {-width * (1 - along) * low / rise, -width * along * high / rise},
            {(own.on_before + own.on_after * (1 - along)) * low,
             own.on_after * along * high},
            own.on_bid * bid_slope_[j]};
  }

  // Turns to a `reserve` whose marginal type is `weakest`.
  void set(double reserve, const Marginal& weakest) {
    const Index j = entrants.first = weakest.interval;
    const double least = std::max(reserve, curve_.value[0]);
    entrants.rank = family_.rank.cwiseMax(weakest.rank);
    entrants.value = curve_.value.cwiseMax(least);
    if (weakest.rank == 0) {
      entrants.bid = curve_.bid;
      on_free.setOnes();
      on_marginal.setZero();
      return;
    }
    entrants.bid.head(j + 1).setConstant(least);
    on_free[j] = on_marginal[j] = 0;
    double before = bent(least, family_.bend);
    double bid = before;
    double pull = 1;
    for (Index k = j + 1; k < kSplineRanks; ++k) {
      const Blend own =
          k > j + 1 ? rivalry_.blend[static_cast<std::size_t>(k - 1)]
                    : Blend(weakest.rank, family_.rank[k], rivalry_.rivals);
      bid =
          own.on_bid * bid + own.on_before * before + own.on_after * value_[k];
      before = value_[k];
      pull *= own.on_bid;
      const double per = 1 / (1 + family_.bend * bid);
      entrants.bid[k] = unbent(bid, family_.bend);
      on_free[k] = per * bid_slope_[k];
      on_marginal[k] = -per * pull;
    }
  }

  Entrants entrants;
  // The derivatives of their bids in those with no reserve, and in the marginal
  // type's bent one.
  OnKnots on_free;
  OnKnots on_marginal;

 private:
  const Family& family_;
  const Rivalry& rivalry_;
  const Curve& curve_;
  OnKnots value_;
  OnKnots bid_slope_;
};

namespace {

// A reserve is half a step below the bids that share its bin.
double reserve_in(int bin, const Factor& factor) {
  return -factor.first - (bin + 0.5) * factor.step;
}

// Bids are ranked here before they are blurred, which is near enough to the
// other way round where a record has several.
Vector interval_chances(const Kind& kind, const Entrants& entrants) {
  const double power = kind.beaten + 1.0;
  Vector chance = Vector::Zero(kSplineRanks - 1);
  double below = raised(entrants.rank[entrants.first], power);
  for (Index i = entrants.first; i < chance.size(); ++i) {
    const double next = raised(entrants.rank[i + 1], power);
    chance[i] = (next - std::exchange(below, next)) / power;
  }
  return chance;
}

const Kind& kind_of(const std::vector<int>& series,
                    const std::vector<Table>& tables) {
  return tables[static_cast<std::size_t>(series.back())].kind;
}

}  // namespace

void ReserveTables::list_tables(const std::vector<Table>& tables) {
  series_.clear();
  moving_ = reserves_ = {};
  for (std::size_t t = 0; t < tables.size(); ++t) {
    const auto& [kind, bins, first] = tables[t];
    if (kind.gap == Kind::kReserve) reserves_.cover(bins);
    if (kind.gap < 0 || bins.empty()) continue;
    if (series_.empty() ||
        kind_of(series_.back(), tables).free() != kind.free())
      series_.emplace_back();
    series_.back().resize(static_cast<std::size_t>(kind.gap), -1);
    series_.back().push_back(static_cast<int>(t));
    moving_.cover({bins.from + kind.gap, bins.to + kind.gap});
  }
  reserves_.cover(moving_);
}

// What is blurred to below the reserve is reflected back.
template <typename Add>
void ReserveTables::for_each_bid(const Bids& bids, int at,
                                 const std::vector<int>& series,
                                 const Factor& factor,
                                 const std::vector<Table>& tables,
                                 Add add) const {
  const auto gaps = static_cast<int>(series.size());
  for_each_share(
      bids.entrants.bid, bids.entrants.first, {at - gaps + 1, at + gaps + 1},
      factor, [&](Index i, int r, double share, double low, double high) {
        const int gap = r > at ? r - at - 1 : at - r;
        const int t = series[static_cast<std::size_t>(gap)];
        if (t < 0 || !tables[static_cast<std::size_t>(t)].bins.holds(at - gap))
          return;
        add(static_cast<std::size_t>(t), at - gap, i, share, low, high);
      });
}

void ReserveTables::fill(const Family& family, const Rivalry& rivalry,
                         const Curve& curve, const Factor& factor,
                         const std::vector<Table>& tables,
                         std::vector<double>& sound) {
  list_tables(tables);
  if (reserves_.empty()) return;
  Bids bids(family, rivalry, curve);
  marginals_.clear();
  for (int at = reserves_.from; at < reserves_.to; ++at) {
    marginals_.push_back(bids.marginal(reserve_in(at, factor)));
  }
  on_marginal_.assign(sound.size(), {});
  slopes_.resize(tables.size());
  for (std::size_t t = 0; t < tables.size(); ++t) {
    slopes_[t].clear();
    if (tables[t].kind.gap == Kind::kReserve) fill_entry(tables[t], sound);
  }
  const double kept = 1 - factor.gross;
  for (int at = moving_.from; at < moving_.to; ++at) {
    const Marginal& weakest = marginal(at);
    if (weakest.rank == 1) continue;
    bids.set(reserve_in(at, factor), weakest);
    for (const std::vector<int>& series : series_) {
      const Kind& kind = kind_of(series, tables);
      const Vector chance = kept * interval_chances(kind, bids.entrants);
      const double density = kept * raised(weakest.rank, kind.beaten);
      for_each_bid(bids, at, series, factor, tables,
                   [&](std::size_t t, int bin, Index i, double share,
                       double low, double high) {
                     const std::size_t place = tables[t].place(bin);
                     sound[place] += chance[i] * share;
                     low *= chance[i];
                     high *= chance[i];
                     slopes_[t].push_back({bin, static_cast<int>(i),
                                           low * bids.on_free[i],
                                           high * bids.on_free[i + 1]});
                     OnMarginal& own = on_marginal_[place];
                     own.bid += low * bids.on_marginal[i] +
                                high * bids.on_marginal[i + 1];
                     if (i == weakest.interval) own.rank -= density * share;
                   });
    }
  }
}

void ReserveTables::fill_entry(const Table& table, std::vector<double>& sound) {
  for (int bin = table.bins.from; bin < table.bins.to; ++bin) {
    const auto [chance, slope] = entry_chance(table.kind, marginal(bin).rank);
    sound[table.place(bin)] = chance;
    on_marginal_[table.place(bin)].rank = slope;
  }
}

void ReserveTables::add_binned(const Family& family, const Rivalry& rivalry,
                               const Curve& curve, const Factor& factor,
                               const std::vector<Table>& tables,
                               const PerInterval& each,
                               std::vector<double>& out) const {
  if (moving_.empty()) return;
  Bids bids(family, rivalry, curve);
  for (int at = moving_.from; at < moving_.to; ++at) {
    if (marginal(at).rank == 1) continue;
    bids.set(reserve_in(at, factor), marginal(at));
    const Vector numbers = (1 - factor.gross) * each(bids.entrants);
    for (const std::vector<int>& series : series_) {
      const Vector mass = numbers.cwiseProduct(
          interval_chances(kind_of(series, tables), bids.entrants));
      for_each_bid(
          bids, at, series, factor, tables,
          [&](std::size_t t, int bin, Index i, double share, double, double) {
            out[tables[t].place(bin)] += mass[i] * share;
          });
    }
  }
}

void ReserveTables::add_score(const Table& table, const TablePart& part,
                              const std::vector<double>& weight,
                              OnKnots& on_bid, OnKnots& on_value) const {
  const std::vector<Slopes>& slopes = slopes_[part.table];
  auto own = std::lower_bound(
      slopes.begin(), slopes.end(), part.bins.from,
      [](const Slopes& item, int bin) { return item.bin < bin; });
  for (; own != slopes.end() && own->bin < part.bins.to; ++own) {
    const double times = weight[table.place(own->bin)];
    on_bid[own->interval] += times * own->on_low;
    on_bid[own->interval + 1] += times * own->on_high;
  }
  for (int bin = part.bins.from; bin < part.bins.to; ++bin) {
    const double times = weight[table.place(bin)];
    if (times == 0) continue;
    const auto [rank, bid] = on_marginal_[table.place(bin)];
    const Marginal& weakest = marginal(bin + std::max(table.kind.gap, 0));
    on_bid[weakest.interval] += times * bid * weakest.bid_on_bid;
    for (std::size_t end = 0; end < 2; ++end) {
      on_value[weakest.interval + static_cast<Index>(end)] +=
          times *
          (rank * weakest.rank_on_value[end] + bid * weakest.bid_on_value[end]);
    }
  }
}

}  // namespace iqauction::ml
