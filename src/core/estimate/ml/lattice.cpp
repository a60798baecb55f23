#include "core/estimate/ml/lattice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "core/base/random.h"

namespace iqauction::ml {
namespace {

constexpr double kFar = 20;

// One auction on its way onto the lattice.
struct Placed {
  std::vector<std::tuple<int, int>> bids;  // Their bins and groups.
  std::vector<double> covariates;
  std::vector<std::size_t> rows;
  double apart;
  double excess;
};

// `rows` are those of one auction's bids, from the lowest.
Placed place(const RivalBids& bids, Span<std::size_t> rows,
             const std::vector<int>& groups, const Factor& factor,
             double centre) {
  const auto amount = [&](std::size_t row) {
    return (bids.bid[row] - factor.origin) / factor.unit;
  };
  const double middle = std::clamp(centre, amount(rows[(rows.size() - 1) / 2]),
                                   amount(rows[rows.size() / 2]));
  const double low = centre + factor.first - kFar;
  Interval extent{
      low,
      low + 2 * kFar + factor.step * static_cast<double>(factor.prob.size())};
  Placed out{{}, {}, {}, middle - centre, 0};
  if (factor.stray > 0) {
    const double near = std::clamp(middle, extent.low - bid_extent(factor),
                                   extent.high + bid_extent(factor));
    out.excess = middle - near;
    extent = {near - bid_extent(factor), near + bid_extent(factor)};
  }
  std::vector<std::tuple<int, int, std::size_t>> entries;
  for (const std::size_t row : rows) {
    const double own =
        std::clamp(amount(row) - out.excess, extent.low, extent.high);
    entries.emplace_back(
        static_cast<int>(std::lround(own / factor.step)),
        groups.empty() ? 0
                       : groups[static_cast<std::size_t>(bids.group[row] - 1)],
        row);
  }
  std::sort(entries.begin(), entries.end());
  for (const auto& [bin, group, row] : entries) {
    out.bids.emplace_back(bin, group);
    out.rows.push_back(row);
  }
  for (std::size_t at = rows[0]; at < bids.covariates.size();
       at += bids.bid.size()) {
    out.covariates.push_back(bids.covariates[at]);
  }
  return out;
}

}  // namespace

double bid_extent(const Factor& factor) {
  return kFar + 6 * std::exp(factor.spread.node.back());
}

std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start) {
  std::vector<std::size_t> order(bids.bid.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::sort(order.begin(), order.end(), [&bids](std::size_t a, std::size_t b) {
    return bids.auction[a] != bids.auction[b]
               ? bids.auction[a] < bids.auction[b]
               : bids.bid[a] < bids.bid[b];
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

Lattice::Lattice(const RivalBids& bids, const Factor& factor, double middle)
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
  }
  std::sort(all.begin(), all.end(), [](const Placed& a, const Placed& b) {
    return std::tie(a.bids, a.covariates, a.apart) <
           std::tie(b.bids, b.covariates, b.apart);
  });
  for (const Placed& own : all) {
    start.push_back(entries.size());
    for (const auto& [bin, group] : own.bids) entries.push_back({bin, group});
    row.insert(row.end(), own.rows.begin(), own.rows.end());
    covariates.insert(covariates.end(), own.covariates.begin(),
                      own.covariates.end());
    apart.push_back(own.apart);
    excess.push_back(own.excess);
  }
  start.push_back(entries.size());
}

Lattice Lattice::sample(std::size_t count) const {
  Lattice out;
  out.centre = centre;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t a = sampled(k, count, auctions());
    out.start.push_back(out.entries.size());
    out.entries.insert(out.entries.end(), bids(a).begin(), bids(a).end());
    out.covariates.insert(out.covariates.end(), covariates_of(a),
                          covariates_of(a + 1));
    out.apart.push_back(apart[a]);
  }
  out.start.push_back(out.entries.size());
  return out;
}

void Lattice::dither(double width) {
  Random random(1);
  for (Entry& own : entries) {
    own.bin += static_cast<int>(std::lround(width * (random.uniform() - 0.5)));
  }
  for (std::size_t a = 0; a < auctions(); ++a) {
    std::stable_sort(entries.data() + start[a], entries.data() + start[a + 1],
                     [](Entry x, Entry y) { return x.bin < y.bin; });
  }
  row.clear();
}

}  // namespace iqauction::ml
