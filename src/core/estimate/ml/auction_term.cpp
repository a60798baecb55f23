#include "core/estimate/ml/auction_term.h"

#include <algorithm>
#include <cmath>

#include "core/base/search.h"
#include "core/base/special.h"

namespace iqauction::ml {
namespace {

// The intervals between ranks that make up a bin.
constexpr Index kBinIntervals = 3;

// The chance that a bid ignores the curve.
constexpr double kStrayBid = 1e-3;

void add_row(const Rows& rows, Index row, double weight, Score& score) {
  const double* item = rows.row(row).data();
  for (double& sum : score) sum += weight * *item++;
}

// The distribution of the second highest of `count` ranks, and its density.
std::array<double, 2> second_highest(double rank, double count) {
  const double power = raised(rank, count - 2);
  return {power * rank * (count - (count - 1) * rank),
          count * (count - 1) * power * (1 - rank)};
}

}  // namespace

bool BentCurve::solve(const Family& family, const Rivalry& rivalry,
                      const Vector& par, double least) {
  Curve curve;
  if (!solve_curve(family, rivalry, par[0], par.tail(kSplineTerms), true, curve,
                   least)) {
    return false;
  }
  rank = family.rank;
  bend = family.bend;
  const auto bend_all = [this](const Vector& from, const Rows& dfrom,
                               Vector& to, Rows& dto) {
    to.resize(from.size());
    dto.resize(from.size(), kCurveTerms);
    for (Index i = 0; i < from.size(); ++i) {
      to[i] = bent(from[i]);
      dto(i, 0) = std::exp(bend * from[i]);
      for (Index j = 0; j < kSplineTerms; ++j) {
        dto(i, j + 1) = dto(i, 0) * dfrom(i, j);
      }
    }
  };
  bend_all(curve.value, curve.dvalue, value, dvalue);
  bend_all(curve.bid, curve.dbid, bid, dbid);
  return std::isfinite(dvalue.sum() + dbid.sum());
}

AuctionTerm::AuctionTerm(const BentCurve& curve, const Auctions& auctions,
                         std::size_t cell, std::size_t i, double effect)
    : curve_(curve),
      record_(auctions.record),
      recorded_(auctions.recorded),
      bidders_(auctions.bidders[cell]),
      rivals_(auctions.rivals[cell]),
      entered_(std::min(auctions.entered[i], bidders_)),
      effect_(effect),
      reserved_(auctions.reserve[i] > -kInfinity),
      reserve_(std::clamp(curve.bent(auctions.reserve[i] - effect),
                          curve.value[0], curve.value[curve.value.size() - 2])),
      marginal_(type_with(reserve_)),
      hidden_(order_below(marginal_.rank)) {}

AuctionTerm::Type AuctionTerm::type_at(Index interval, double rank) const {
  const Index i = interval;
  Type type;
  type.interval = i;
  type.rank = rank;
  type.along = (rank - curve_.rank[i]) / (curve_.rank[i + 1] - curve_.rank[i]);
  type.value =
      curve_.value[i] + type.along * (curve_.value[i + 1] - curve_.value[i]);
  if (type.along > 1e-7 && record_ != Record::kPrice) {
    const double ratio = curve_.rank[i] / rank;
    type.on_bid = raised(ratio, rivals_);
    type.on_end = type.along * (1 - (1 - type.on_bid * ratio) /
                                        ((rivals_ + 1) * (1 - ratio)));
    type.on_start = 1 - type.on_bid - type.on_end;
  }
  type.bid = type.on_bid * curve_.bid[i] + type.on_start * curve_.value[i] +
             type.on_end * curve_.value[i + 1];
  return type;
}

AuctionTerm::Type AuctionTerm::type_with(double value) const {
  const auto i = static_cast<Index>(interval_of(as_span(curve_.value), value));
  const double rise = curve_.value[i + 1] - curve_.value[i];
  const double along =
      rise > 0 ? std::clamp((value - curve_.value[i]) / rise, 0.0, 1.0) : 0;
  return type_at(i, (1 - along) * curve_.rank[i] + along * curve_.rank[i + 1]);
}

// How much of a rise in the reserve the type of this rank adds to its bid.
double AuctionTerm::pull(double rank) const {
  return marginal_.rank > 0 ? raised(marginal_.rank / rank, rivals_) : 0;
}

double AuctionTerm::bid_of(const Type& type) const {
  if (record_ == Record::kPrice) return type.value;
  return type.bid + pull(type.rank) * (reserve_ - marginal_.bid);
}

double AuctionTerm::node_bid(Index node) const {
  if (record_ == Record::kPrice) return curve_.value[node];
  return curve_.bid[node] +
         pull(curve_.rank[node]) * (reserve_ - marginal_.bid);
}

AuctionTerm::Type AuctionTerm::type_behind(double bid) const {
  const double target = curve_.bent(bid - effect_);
  if (!(target > reserve_)) return marginal_;
  if (record_ == Record::kPrice) return type_with(target);
  Index low = marginal_.interval;
  Index high = curve_.rank.size() - 1;
  Interval bids{reserve_, node_bid(high)};
  if (target >= bids.high) return type_at(high - 1, 1);
  while (high - low > 1) {
    const Index middle = (low + high) / 2;
    const double found = node_bid(middle);
    (found <= target ? low : high) = middle;
    (found <= target ? bids.low : bids.high) = found;
  }
  // Newton's method, with the slope that the first-order condition gives.
  Interval ranks{std::max(curve_.rank[low], marginal_.rank), curve_.rank[high]};
  const double tolerance = 1e-5 * ranks.width();
  Type type = type_at(
      low, ranks.low + ranks.width() * (target - bids.low) / bids.width());
  for (int round = 0; round < 40; ++round) {
    const double found = bid_of(type);
    (found <= target ? ranks.low : ranks.high) = type.rank;
    const double step =
        (target - found) * type.rank / (rivals_ * (type.value - found));
    const double next = type.rank + step;
    if (!ranks.holds(next) && std::abs(step) < tolerance) break;
    type =
        type_at(low, ranks.holds(next) ? next : ranks.low + ranks.width() / 2);
    if (std::abs(step) < tolerance) break;
  }
  return type;
}

// The chance that the type on record is below `rank`, with no reserve. It is
// that of any one type if the entrants are counted.
AuctionTerm::Chance AuctionTerm::order_below(double rank) const {
  if (!std::isnan(entered_)) return {rank, 1, 0};
  if (record_ == Record::kPrice) {
    const auto [chance, density] = second_highest(rank, bidders_);
    return {chance, density, 0};
  }
  const double power = raised(rank, bidders_ - 1);
  return {power * rank, bidders_ * power, 0};
}

// The same, given the entry.
AuctionTerm::Chance AuctionTerm::below(double rank) const {
  if (rank <= marginal_.rank) return {0, 0, 0};
  if (rank >= 1) return {1, 0, 0};
  const Chance own = order_below(rank);
  const double rest = std::max(1 - hidden_.value, 1e-15);
  const double share = (own.value - hidden_.value) / rest;
  const auto [chance, density] = record_ == Record::kPrice && entered_ >= 2
                                     ? second_highest(share, entered_)
                                     : std::array<double, 2>{share, 1};
  return {chance, density * own.on_rank / rest,
          -density * hidden_.on_rank * (1 - share) / rest};
}

AuctionTerm::Chance AuctionTerm::log_entry() const {
  if (!reserved_) return {0, 0, 0};
  const double out = kStrayEntry + (1 - 2 * kStrayEntry) * marginal_.rank;
  Chance entry{0, 0, 0};
  if (std::isnan(entered_)) {
    const Chance none = order_below(out);
    entry = {std::log1p(-none.value), 0, -none.on_rank / (1 - none.value)};
  } else {
    const double absent = bidders_ - entered_;
    entry = {absent * std::log(out) + entered_ * std::log1p(-out), 0,
             absent / out - entered_ / (1 - out)};
  }
  if (!recorded_) {
    const double failure = raised(out, bidders_);
    entry.value -= std::log1p(-failure);
    entry.on_out += bidders_ * failure / (out * (1 - failure));
  }
  entry.on_out *= 1 - 2 * kStrayEntry;
  return entry;
}

Bin AuctionTerm::bin_of(double bid, Interval edges) const {
  // Edges lie in the middle of intervals, since values have kinks between them.
  const Index intervals = curve_.rank.size() - 1;
  const auto rank = [&](Index i) {
    if (i < 0 || i >= intervals) return i < 0 ? 0.0 : 1.0;
    return (curve_.rank[i] + curve_.rank[i + 1]) / 2;
  };
  const auto chance = [&](Index i) { return below(rank(i)).value; };
  const auto amount = [&](Index i) {
    return curve_.unbent(bid_of(type_at(i, rank(i)))) + effect_;
  };
  const Type type = type_behind(bid);
  Index low = type.interval / kBinIntervals * kBinIntervals + 1;
  if (type.rank < rank(low)) low -= kBinIntervals;
  Index high = low + kBinIntervals;
  while (chance(low) > edges.high) low -= kBinIntervals;
  while (chance(high) < edges.low) high += kBinIntervals;
  if (chance(low) < edges.low) low = -1;
  if (chance(high) > edges.high) high = intervals;
  return {low < 0 ? -kInfinity : amount(low),
          high == intervals ? kInfinity : amount(high),
          chance(high) - chance(low)};
}

Interval AuctionTerm::tails(Interval edges) const {
  const double low = bin_of(-kInfinity, edges).high;
  const double high = bin_of(kInfinity, edges).low;
  return {std::isfinite(low) ? curve_.bent(low - effect_) - reserve_ : 0,
          std::isfinite(high)
              ? node_bid(curve_.rank.size() - 1) - curve_.bent(high - effect_)
              : 0};
}

// Adds `weight` times the derivatives of the rank that has the type's value.
void AuctionTerm::add_value(const Type& type, double weight,
                            Score& score) const {
  const Index i = type.interval;
  const double rise = curve_.value[i + 1] - curve_.value[i];
  if (!(rise > 0)) return;
  weight *= (curve_.rank[i] - curve_.rank[i + 1]) / rise;
  add_row(curve_.dvalue, i, weight * (1 - type.along), score);
  add_row(curve_.dvalue, i + 1, weight * type.along, score);
}

// Adds `weight` times the derivatives of the type's bid with no reserve.
void AuctionTerm::add_bid(const Type& type, double weight, Score& score) const {
  add_row(curve_.dbid, type.interval, weight * type.on_bid, score);
  add_row(curve_.dvalue, type.interval, weight * type.on_start, score);
  add_row(curve_.dvalue, type.interval + 1, weight * type.on_end, score);
}

double AuctionTerm::log_likelihood(Span<Bin> bins, Score& score) const {
  Chance total = log_entry();
  double on_marginal_bid = 0;
  const auto add_edge = [&](const Type& type, const Chance& chance,
                            double weight) {
    total.on_out += weight * chance.on_out;
    if (chance.on_rank == 0) return;
    if (record_ == Record::kPrice) {
      add_value(type, weight * chance.on_rank, score);
      return;
    }
    // A small change in who enters leaves the bids of the others alone.
    const double slope = rivals_ * (type.value - bid_of(type)) / type.rank;
    if (!(slope > 0)) return;
    add_bid(type, -weight * chance.on_rank / slope, score);
    on_marginal_bid += weight * chance.on_rank / slope * pull(type.rank);
  };
  for (const Bin& bin : bins) {
    const Type low = type_behind(bin.low);
    const Type high = type_behind(bin.high);
    const Chance from = below(low.rank);
    const Chance to = below(high.rank);
    const double chance = (1 - kStrayBid) * (to.value - from.value) +
                          kStrayBid * std::max(bin.chance, 1e-9);
    total.value += std::log(chance);
    add_edge(low, from, (kStrayBid - 1) / chance);
    add_edge(high, to, (1 - kStrayBid) / chance);
  }
  const bool inside =
      marginal_.rank > 0 && marginal_.interval + 2 < curve_.rank.size();
  if (inside) add_value(marginal_, total.on_out, score);
  if (inside && on_marginal_bid != 0)
    add_bid(marginal_, on_marginal_bid, score);
  return total.value;
}

double AuctionTerm::markup(double bid, double top) const {
  Type type = type_behind(bid);
  top = std::max(top, marginal_.rank);
  if (type.rank > top) {
    type = type_at(static_cast<Index>(interval_of(as_span(curve_.rank), top)),
                   top);
  }
  return std::max(curve_.unbent(type.value) - curve_.unbent(bid_of(type)), 0.0);
}

double AuctionTerm::share(double bid) const {
  return below(type_behind(bid).rank).value;
}

}  // namespace iqauction::ml
