#include "core/estimate/ml/lattice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "core/base/random.h"

namespace iqauction::ml {
namespace {

constexpr double kFar = 20;

// An entry on its way onto the lattice.
struct Item {
  int bin;
  Kind kind;
  std::size_t row;

  auto key() const {
    return std::make_tuple(kind.gap != Kind::kReserve, bin, kind);
  }
  bool operator<(const Item& other) const { return key() < other.key(); }
};

// An auction on that way. Its `reserve` is a bin.
struct Placed {
  std::vector<Item> items;
  std::vector<double> covariates;
  double apart;
  double excess;
  int reserve;
};

// `rows` are those of one auction, as order_by_auction() has them.
Placed place(const RivalBids& bids, Span<std::size_t> rows,
             const std::vector<int>& groups, const Factor& factor,
             double centre) {
  const auto scaled = [&factor](double x) {
    return (x - factor.origin) / factor.unit;
  };
  const auto amount = [&](std::size_t row) { return scaled(bids.bid[row]); };
  const Span<std::size_t> own =
      rows.part(std::isnan(bids.bid[rows[0]]) ? 1 : 0, rows.size());
  const double middle =
      own.empty() ? centre
                  : std::clamp(centre, amount(own[(own.size() - 1) / 2]),
                               amount(own[own.size() / 2]));
  const double low = centre + factor.first - kFar;
  Interval extent{
      low,
      low + 2 * kFar + factor.step * static_cast<double>(factor.prob.size())};
  Placed out{{}, {}, middle - centre, 0, 0};
  if (factor.stray > 0 && !own.empty()) {
    const double near = std::clamp(middle, extent.low - bid_extent(factor),
                                   extent.high + bid_extent(factor));
    out.excess = middle - near;
    extent = {near - bid_extent(factor), near + bid_extent(factor)};
  }
  const auto in_steps = [&](double x) {
    return std::clamp(x - out.excess, extent.low, extent.high) / factor.step;
  };
  const bool reserved = !bids.reserve.empty();
  const double given = reserved ? scaled(bids.reserve[rows[0]]) : 0;
  out.reserve = static_cast<int>(std::lround(in_steps(given) + 0.5));
  // One that is out of reach moves onto the lattice, so as not to follow a bid.
  const double reserve =
      extent.holds(given - out.excess) ? in_steps(given) : out.reserve - 0.5;
  for (const std::size_t row : rows) {
    Item item{out.reserve, {0, 0, 0, 0, Kind::kReserve}, row};
    if (!groups.empty()) {
      item.kind.group = groups[static_cast<std::size_t>(bids.group[row] - 1)];
    }
    if (!bids.beaten.empty()) {
      item.kind.beaten = bids.beaten[row];
      item.kind.outbid = bids.outbid[row];
    }
    if (!std::isnan(bids.bid[row])) {
      const double bid = in_steps(amount(row));
      const int gap =
          reserved ? std::max(static_cast<int>(bid - reserve), 0) : 0;
      const bool moved = reserved && std::isfinite(bids.rules.rivals);
      item.kind.gap = moved ? gap : Kind::kFree;
      item.bin =
          reserved ? out.reserve + gap : static_cast<int>(std::lround(bid));
    }
    out.items.push_back(item);
  }
  std::stable_sort(out.items.begin(), out.items.end());
  for (std::size_t at = rows[0]; at < bids.covariates.size();
       at += bids.bid.size()) {
    out.covariates.push_back(bids.covariates[at]);
  }
  return out;
}

// A bid that this would take below its reserve is reflected back.
void add_dither(Placed& auction, double width, bool reserved, Random& random) {
  for (Item& item : auction.items) {
    if (item.kind.gap == Kind::kReserve) continue;
    item.bin += static_cast<int>(std::lround(width * (random.uniform() - 0.5)));
    if (reserved && item.bin < auction.reserve)
      item.bin = 2 * auction.reserve - 1 - item.bin;
    if (item.kind.gap >= 0) item.kind.gap = item.bin - auction.reserve;
  }
  std::stable_sort(auction.items.begin(), auction.items.end());
}

// The weakest bid speaks for those that were beaten, and for the bids in its
// bin too. Any other that was outbid is the strongest.
void order_unseen(Placed& auction) {
  std::vector<Item>& items = auction.items;
  const std::size_t first = items[0].kind.gap == Kind::kReserve ? 1 : 0;
  int beaten = 0;
  int outbid = 0;
  int tied = -1;
  for (std::size_t i = first; i < items.size(); ++i) {
    beaten += std::exchange(items[i].kind.beaten, 0);
    outbid += std::exchange(items[i].kind.outbid, 0);
    tied += items[i].bin == items[first].bin ? 1 : 0;
  }
  if (beaten + outbid == 0) return;
  Item& weakest = items[first];
  weakest.kind.beaten = beaten;
  if (weakest.kind.gap == Kind::kFree) weakest.kind.tied = tied;
  (items.back().bin == weakest.bin ? weakest : items.back()).kind.outbid =
      outbid;
}

}  // namespace

double bid_extent(const Factor& factor) {
  return kFar + 6 * std::exp(factor.spread.node.back());
}

std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start) {
  std::vector<std::size_t> order(bids.bid.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  const auto amount = [&bids](std::size_t row) {
    return std::isnan(bids.bid[row]) ? -kInfinity : bids.bid[row];
  };
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return bids.auction[a] != bids.auction[b]
               ? bids.auction[a] < bids.auction[b]
               : amount(a) < amount(b);
  });
  start.clear();
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i == 0 || bids.auction[order[i]] != bids.auction[order[i - 1]]) {
      start.push_back(i);
    }
  }
  start.push_back(order.size());
  return order;
}

Lattice::Lattice(const RivalBids& bids, const Factor& factor, double middle,
                 double dither, const Matrix& coordinates)
    : centre(middle) {
  std::vector<int> groups;
  int present = 0;
  for (const double count : bids.mix.count) {
    groups.push_back(count > 0 ? present++ : 0);
  }
  std::vector<std::size_t> from;
  const std::vector<std::size_t> order = order_by_auction(bids, from);
  std::vector<Placed> all;
  for (std::size_t a = 0; a + 1 < from.size(); ++a) {
    all.push_back(place(bids, {order.data() + from[a], from[a + 1] - from[a]},
                        groups, factor, centre));
    const Index own = bids.auction[order[from[a]]] - 1;
    for (Index j = 0; j < coordinates.rows(); ++j) {
      all.back().covariates.push_back(coordinates(j, own));
    }
  }
  std::sort(all.begin(), all.end(), [](const Placed& a, const Placed& b) {
    return std::tie(a.items, a.covariates, a.apart, a.reserve) <
           std::tie(b.items, b.covariates, b.apart, b.reserve);
  });
  Random random(1);
  std::set<Kind> known;
  for (Placed& own : all) {
    if (dither > 0) add_dither(own, dither, !bids.reserve.empty(), random);
    order_unseen(own);
    for (const Item& item : own.items)
      known.insert({item.kind, item.kind.free(), item.kind.plain()});
  }
  const Kind failure{0,
                     bids.truncated ? static_cast<int>(bids.rules.bidders) : 0,
                     0, 0, Kind::kReserve};
  if (bids.truncated) known.insert(failure);
  kinds.assign(known.begin(), known.end());
  const auto add = [this](int bin, const Kind& kind) {
    const auto found = std::lower_bound(kinds.begin(), kinds.end(), kind);
    entries.push_back({bin, static_cast<int>(found - kinds.begin())});
  };
  columns = all[0].covariates.size();
  for (const Placed& own : all) {
    start.push_back(entries.size());
    for (const Item& item : own.items) {
      add(item.bin, item.kind);
      row.push_back(item.row);
    }
    covariates.insert(covariates.end(), own.covariates.begin(),
                      own.covariates.end());
    label.push_back(bids.auction[row.back()]);
    apart.push_back(own.apart);
    excess.push_back(own.excess);
  }
  for (std::size_t a = 0; a < all.size() && bids.truncated; ++a) {
    start.push_back(entries.size());
    add(all[a].reserve, failure);
  }
  start.push_back(entries.size());
}

Lattice Lattice::sample(std::size_t count) const {
  Lattice out;
  out.centre = centre;
  out.kinds = kinds;
  out.columns = columns;
  for (std::size_t first = 0; first < records(); first += auctions()) {
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t a = sampled(k, count, auctions());
      const Span<Entry> own = entries_of(first + a);
      out.start.push_back(out.entries.size());
      out.entries.insert(out.entries.end(), own.begin(), own.end());
      if (first > 0) continue;
      out.covariates.insert(out.covariates.end(), covariates_of(a),
                            covariates_of(a + 1));
      out.apart.push_back(apart[a]);
    }
  }
  out.start.push_back(out.entries.size());
  return out;
}

}  // namespace iqauction::ml
