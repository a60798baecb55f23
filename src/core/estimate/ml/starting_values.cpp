#include "core/estimate/ml/starting_values.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>
#include <utility>

#include "core/base/column.h"
#include "core/base/search.h"
#include "core/base/special.h"
#include "core/estimate/ml/joint_covariates.h"
#include "core/estimate/ml/weights.h"

namespace iqauction::ml {
namespace {

double quantile_of(std::vector<double> x, double level) {
  const auto at =
      x.begin() + std::lround(level * static_cast<double>(x.size() - 1));
  std::nth_element(x.begin(), at, x.end());
  return *at;
}

// The standard deviation that normal errors of these `sizes` would have, gross
// ones aside.
double robust_sd(std::vector<double> sizes) {
  std::sort(sizes.begin(), sizes.end());
  const auto positive = std::upper_bound(sizes.begin(), sizes.end(), 0.0);
  if (positive == sizes.end()) return 0;
  const double most = 10 * positive[(sizes.end() - positive) / 2];
  double mean = 0;
  for (const double size : sizes) {
    mean += std::min(size, most) / static_cast<double>(sizes.size());
  }
  return mean * std::sqrt(std::acos(-1.0) / 2);
}

// The standard deviation of the normal scores of `size` bidders who have so
// many `below` and `above` them.
double score_sd(std::size_t size, double below, double above) {
  const auto count = static_cast<double>(size);
  const Vector scores =
      Vector::LinSpaced(static_cast<Index>(size), below + 1, below + count)
          .unaryExpr([all = below + count + above](double place) {
            return normal_quantile((place - 0.375) / (all + 0.25));
          });
  return (scores.array() - scores.mean()).matrix().norm();
}

// What the bids of each auction say by themselves. Those of some of the bidders
// are scaled up to the scatter of all.
struct Glance {
  explicit Glance(const std::vector<RivalBids>& cells);

  std::vector<std::vector<double>> middles;  // Of each cell's auctions.
  std::vector<double> ranks;   // The mean rank of those in each cell.
  std::vector<double> within;  // How far each bid is from its rivals.
  std::vector<double> widths;  // The same for each auction, bar its worst bid.
  double noise = 0;            // The sum over auctions of one over their size.
  double pairs = 0;
  double tied_pairs = 0;
  std::vector<std::pair<double, double>> ends;  // Of auctions with two amounts.

 private:
  void add(const std::vector<double>& sorted, double below, double above,
           double reserve);
};

Glance::Glance(const std::vector<RivalBids>& cells) {
  std::vector<double> bids;
  for (const RivalBids& cell : cells) {
    std::vector<std::size_t> start;
    const std::vector<std::size_t> order = order_by_auction(cell, start);
    middles.emplace_back();
    ranks.push_back(0.5);
    for (std::size_t a = 0; a + 1 < start.size(); ++a) {
      bids.clear();
      double below = 0;
      double above = 0;
      for (std::size_t i = start[a]; i < start[a + 1]; ++i) {
        if (!std::isnan(cell.bid[order[i]])) bids.push_back(cell.bid[order[i]]);
        if (cell.beaten.empty()) continue;
        below += cell.beaten[order[i]];
        above += cell.outbid[order[i]];
      }
      const double reserve =
          cell.reserve.empty() ? -kInfinity : cell.reserve[order[start[a]]];
      if (!bids.empty()) add(bids, below, above, reserve);
    }
  }
}

void Glance::add(const std::vector<double>& sorted, double below, double above,
                 double reserve) {
  const std::size_t size = sorted.size();
  const auto count = static_cast<double>(size);
  middles.back().push_back(sorted[size / 2] / 2 + sorted[(size - 1) / 2] / 2);
  const double rank = (below + (count + 1) / 2) / (below + count + above + 1);
  ranks.back() +=
      (rank - ranks.back()) / static_cast<double>(middles.back().size());
  noise += 1 / (below + count + above);
  if (size == 1) return;
  const double stretch =
      below + above > 0 ? score_sd(size, 0, 0) / score_sd(size, below, above)
                        : 1;
  double mean = 0;
  for (const double bid : sorted) mean += bid / count;
  const bool tied = sorted[0] == sorted.back();
  if (!tied) ends.emplace_back(sorted[0], sorted.back());
  std::vector<double> sizes;
  for (const double bid : sorted) {
    within.push_back(tied ? 0
                          : stretch * std::abs(bid - mean) *
                                std::sqrt(count / (count - 1)));
    sizes.push_back(std::abs(bid - middles.back().back()));
  }
  std::sort(sizes.begin(), sizes.end());
  widths.push_back(1.5 * stretch * sizes[std::min(size - 2, 2 * size / 3)]);
  pairs += count * (count - 1) / 2;
  for (std::size_t i = 1, run = 0; i < size; ++i) {
    // Bids crowd at a reserve, rounded or not.
    run = sorted[i] == sorted[i - 1] && sorted[i] > reserve ? run + 1 : 0;
    tied_pairs += static_cast<double>(run) / stretch;
  }
}

// The mean number of copies that an auction has, given the `ends` of each. With
// rounded bids some would be alike by chance, but then others would share just
// one of the two amounts.
double count_repeats(std::vector<std::pair<double, double>> ends) {
  std::sort(ends.begin(), ends.end());
  double copies = 0;
  double partial = 0;
  for (std::size_t i = 1, both = 0, one = 0; i < ends.size(); ++i) {
    both = ends[i] == ends[i - 1] ? both + 1 : 0;
    one = ends[i].first == ends[i - 1].first ? one + 1 : 0;
    copies += static_cast<double>(both);
    partial += static_cast<double>(one - both);
  }
  return partial > copies / 4
             ? 1
             : 1 + 2 * copies / static_cast<double>(ends.size());
}

// Amounts as counts in bins, which can be slid along each other.
class Histogram {
 public:
  Histogram(double extent, double width)
      : width_(width), half_(static_cast<int>(extent / width) + 1) {}

  void add(const std::vector<double>& amounts, double centre) {
    for (const double x : amounts) {
      const double bin = std::round((x - centre) / width_);
      if (std::abs(bin) <= half_) ++counts_[static_cast<int>(bin)];
    }
  }

  // The shift that makes the `other` most likely, if it is far more likely than
  // with none. The density is a mix of a narrow and a wide kernel estimate.
  double best_shift(const Histogram& other) const {
    std::vector<double> log_density;
    for (int bin = -3 * half_; bin <= 3 * half_; ++bin) {
      double sum = 0;
      for (const auto& [at, count] : counts_) {
        const double x = (bin - at) * (bin - at) / 9.0;
        sum += count * (1 / ((1 + x) * (1 + x)) + 1e-3 / (1 + x / 100));
      }
      log_density.push_back(std::log(sum + 1e-300));
    }
    const auto fit = [&](int shift) {
      double sum = 0;
      for (const auto& [at, count] : other.counts_) {
        const int bin = 3 * half_ + at - shift;
        sum += count * log_density[static_cast<std::size_t>(bin)];
      }
      return sum;
    };
    int best = 0;
    double highest = fit(0) + 6;
    for (int shift = -2 * half_; shift <= 2 * half_; ++shift) {
      const double own = fit(shift);
      if (own > highest) best = shift;
      highest = std::max(highest, own);
    }
    return best * width_;
  }

 private:
  double width_;
  int half_;
  std::map<int, double> counts_;
};

// Each cell's typical auction. If the factor has several humps, medians can
// fall on different ones, so each cell is slid to match the larger cells. One
// with a few auctions says little about its own centre.
std::vector<double> cell_centres(
    const std::vector<std::vector<double>>& middles) {
  std::vector<std::size_t> order;
  std::vector<double> centre(middles.size());
  std::vector<double> sizes;
  for (std::size_t g = 0; g < middles.size(); ++g) {
    if (middles[g].size() < 10) continue;
    order.push_back(g);
    centre[g] = quantile_of(middles[g], 0.5);
    for (const double x : middles[g]) sizes.push_back(std::abs(x - centre[g]));
  }
  if (order.empty()) return centre;
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) {
                     return middles[a].size() > middles[b].size();
                   });
  const double extent = 1.5 * quantile_of(sizes, 0.97) + 1;
  const double width = std::max(0.3, extent / 150);
  Histogram all(extent, width);
  std::vector<double> found;
  for (const std::size_t g : order) {
    Histogram own(extent, width);
    own.add(middles[g], centre[g]);
    centre[g] += all.best_shift(own);
    all.add(middles[g], centre[g]);
    found.push_back(centre[g]);
  }
  for (std::size_t g = 0; g < middles.size(); ++g) {
    if (middles[g].size() < 10) centre[g] = quantile_of(found, 0.5);
  }
  return centre;
}

// How far the factor reaches above zero, given how far auctions are `apart`
// from their centres and the standard deviation of that. Those beyond are gross
// errors: they are isolated and under 1% of all, or are beyond `absurd` and
// under 5%.
double upper_extent(std::vector<double> apart, double sd, double absurd) {
  const double most = std::max(
      {10 * sd, absurd, std::min(1.2 * quantile_of(apart, 0.95), 600.0)});
  std::sort(apart.begin(), apart.end());
  const std::size_t few = std::max<std::size_t>(apart.size() / 100, 5);
  apart.resize(count_through(apart, most));
  const double sure = std::max(
      8 * sd, apart.size() > few ? 1.5 * apart[apart.size() - few - 1] : 0);
  double extent = 0;
  for (const double x : apart) {
    if (x <= sure || x <= extent + 2 * sd) extent = std::max(extent, x);
  }
  return extent;
}

// Evenly spaced nodes for the log spread, which include 0. They reach the
// widest auctions, and are closer together where there are more auctions. But
// bids whose logs have a standard deviation near 1 can't be told from gross
// errors, and the values behind them would decide every mean.
std::vector<double> spread_nodes(const std::vector<double>& widths,
                                 const std::vector<RivalBids>& cells,
                                 Span<double> slopes, double bend) {
  std::vector<double> index{0};
  for (const RivalBids& cell : cells) {
    const std::size_t size = slopes.empty() ? 0 : cell.bid.size();
    for (std::size_t i = 0; i < size; ++i) {
      index.push_back(0);
      for (std::size_t j = 0; j < slopes.size(); ++j) {
        index.back() += slopes[j] * cell.covariates[j * size + i];
      }
    }
  }
  const auto count = static_cast<double>(widths.size());
  const double widest = quantile_of(widths, 1 - std::max(1 / count, 2e-4));
  const double most = std::max(0.9 / (std::abs(bend) + 1e-300), 2.5);
  // Under a reserve, the cost of a node grows as the square of its spread.
  const bool reserved = !cells[0].reserve.empty();
  const double high = std::clamp(std::log(std::min(widest, most) + 1e-300), 0.7,
                                 reserved ? 1.5 : 3.2);
  const double low =
      std::clamp(std::min(-high, quantile_of(index, 0.01) - 0.6), -1.8, 0.0);
  // Covariates, mixes and reserves make each node costly.
  const bool costly = !slopes.empty() || !cells[0].mix.empty() || reserved;
  const double parts =
      std::clamp((costly ? 2 : 2.7) * std::log(count) - 4, 5.0, 24.0);
  const double wanted =
      std::clamp((high - low) / parts, costly ? 0.3 : 0.17, 0.5);
  const double step = high / std::round(high / wanted);
  std::vector<double> node;
  for (long s = std::lround(low / step); s <= std::lround(high / step); ++s) {
    node.push_back(step * static_cast<double>(s));
  }
  return node;
}

}  // namespace

StartingValues::StartingValues(const std::vector<RivalBids>& cells,
                               const FactorOptions& options,
                               const Workers& workers) {
  Glance glance(cells);
  std::vector<double> all;
  for (const std::vector<double>& own : glance.middles) {
    all.insert(all.end(), own.begin(), own.end());
  }
  contrasts = static_cast<double>(glance.within.size() - glance.widths.size());
  const double within_unit = factor.unit = robust_sd(glance.within);
  if (!(factor.unit > 0)) throw std::domain_error("Rival bids never differ.");
  repeats = count_repeats(glance.ends);
  contrasts /= repeats;
  factor.origin = quantile_of(all, 0.5);
  if (!options.varies) {
    for (const RivalBids& cell : cells) {
      for (const double bid : cell.bid) {
        glance.within.push_back(std::abs(bid - factor.origin));
      }
    }
    factor.unit = robust_sd(glance.within);
  }
  factor.bend = options.bend * factor.unit;
  // Two normal bids that are rounded to this width tie about this often.
  tick = 2 * std::sqrt(std::acos(-1.0)) * glance.tied_pairs / glance.pairs *
         (within_unit / factor.unit);
  factor.rounding = std::sqrt(2.0) * tick;

  for (std::vector<double>& own : glance.middles) {
    for (double& x : own) x = (x - factor.origin) / factor.unit;
  }
  centre = cell_centres(glance.middles);
  rank = glance.ranks;
  if (!options.varies) {
    factor.step = 1.0 / 16;
    factor.prob.assign(kLanes, 0);
    factor.prob[0] = 1;
    return;
  }
  std::vector<double> apart;
  for (std::size_t g = 0; g < cells.size(); ++g) {
    for (const double x : glance.middles[g]) apart.push_back(x - centre[g]);
  }
  lay_factor(apart, glance.noise / static_cast<double>(all.size()),
             !cells[0].reserve.empty());
  if (options.covariates.columns > 0) {
    const JointCovariates own(options.covariates, workers);
    coordinates = std::hypot(1, sd) * own.coordinates();
    basis = std::hypot(1, sd) * own.basis();
    mean_columns = own.mean();
  }
  for (double& width : glance.widths) width /= factor.unit;
  Spread& spread = factor.spread;
  spread.node = spread_nodes(glance.widths, cells, options.slopes, factor.bend);
  spread.weight.resize(spread.node.size());
  spread.slopes = copy_of(options.slopes);
}

void StartingValues::lay_factor(const std::vector<double>& apart, double noise,
                                bool selected) {
  const auto scatter = [&apart](double from) {
    return robust_sd(
        each_of(apart, [from](double x) { return std::abs(x - from); }));
  };
  const double rough = std::max(scatter(0), 0.25);
  // In logs, that is a ratio of 200.
  const double absurd = std::min(5.3 / (std::abs(factor.bend) + 1e-300), 300.0);
  const Interval range{
      -upper_extent(each_of(apart, [](double x) { return -x; }), rough, absurd),
      upper_extent(apart, rough, absurd)};
  double mean = 0;
  double count = 0;
  for (const double x : apart) {
    if (x >= range.low && x <= range.high) mean += (x - mean) / ++count;
  }
  for (double& own : centre) own += mean;
  const double wide = scatter(mean);
  sd = std::sqrt(std::max(wide * wide - noise, 1.0 / 16));
  extent = std::max(mean - range.low, range.high - mean);
  // A reserve hides the auctions whose factor is low.
  const double room = 1 + wide * (selected ? 2 : 0.5);
  const double width = range.width() + 2 * room;
  factor.step = std::max(1.0 / 8, width / 1600);
  factor.first =
      std::floor((range.low - mean - room) / factor.step) * factor.step;
  factor.prob.resize(
      static_cast<std::size_t>(std::ceil(width / factor.step / kLanes)) *
      kLanes);
  factor.stray = 2e-4;
}

}  // namespace iqauction::ml
