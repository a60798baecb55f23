#include "core/estimate/ml/survey.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/estimate/ml/lattice.h"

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

}  // namespace

Survey::Survey(const std::vector<RivalBids>& groups, double bend, bool varies) {
  std::vector<double> within;
  std::vector<std::vector<double>> middles;
  std::vector<double> all;
  double noise = 0;
  double pairs = 0;
  double tied_pairs = 0;
  for (const RivalBids& group : groups) {
    std::vector<std::size_t> start;
    const std::vector<std::size_t> order = order_by_auction(group, start);
    middles.emplace_back();
    for (std::size_t a = 0; a + 1 < start.size(); ++a) {
      const std::size_t size = start[a + 1] - start[a];
      const auto count = static_cast<double>(size);
      const auto bid = [&](std::size_t i) {
        return group.bid[order[start[a] + i]];
      };
      double mean = 0;
      for (std::size_t i = 0; i < size; ++i) mean += bid(i) / count;
      for (std::size_t i = 0; i < size && size > 1; ++i) {
        const bool tied = bid(0) == bid(size - 1);
        within.push_back(tied ? 0
                              : std::abs(bid(i) - mean) *
                                    std::sqrt(count / (count - 1)));
      }
      middles.back().push_back(bid(size / 2) / 2 + bid((size - 1) / 2) / 2);
      all.push_back(middles.back().back());
      noise += 1 / count;
      pairs += count * (count - 1) / 2;
      for (std::size_t i = 1, run = 0; i < size; ++i) {
        run = bid(i) == bid(i - 1) ? run + 1 : 0;
        tied_pairs += static_cast<double>(run);
      }
    }
  }
  factor.unit = robust_sd(within);
  if (!(factor.unit > 0)) throw std::domain_error("Rival bids never differ.");
  factor.origin = quantile_of(all, 0.5);
  const double within_unit = factor.unit;
  if (!varies) {
    for (const RivalBids& group : groups) {
      for (const double bid : group.bid) {
        within.push_back(std::abs(bid - factor.origin));
      }
    }
    factor.unit = robust_sd(within);
  }
  factor.bend = bend * factor.unit;
  // Two normal bids that are rounded to this width tie about this often.
  tick = 2 * std::sqrt(std::acos(-1.0)) * tied_pairs / pairs *
         (within_unit / factor.unit);
  factor.rounding = std::sqrt(2.0) * tick;

  // A group with a few auctions says little about its own centre.
  std::vector<double> apart;
  std::vector<double> sizes;
  for (const std::vector<double>& own : middles) {
    const double middle =
        own.size() < 10 ? factor.origin : quantile_of(own, 0.5);
    centre.push_back((middle - factor.origin) / factor.unit);
    for (const double x : own) {
      apart.push_back((x - middle) / factor.unit);
      sizes.push_back(std::abs(apart.back()));
    }
  }
  const double spread = robust_sd(sizes);
  sd = std::sqrt(std::max(
      spread * spread - noise / static_cast<double>(all.size()), 1.0 / 16));
  const double most = std::max(10 * spread, 60.0);
  const double room = 1 + spread / 2;
  const double low = std::max(quantile_of(apart, 0.0005), -most) - room;
  const double high = std::min(quantile_of(apart, 0.9995), most) + room;
  reach = std::max(-low, high) - room;
  factor.step = std::max(1.0 / 8, (high - low) / 1600);
  factor.first = std::floor(low / factor.step) * factor.step;
  const double runs = std::ceil((high - factor.first) / factor.step / kLanes);
  factor.prob.resize(static_cast<std::size_t>(runs) * kLanes);
  factor.node = {0};
  factor.weight = {1};
  if (!varies) {
    factor.step = 1.0 / 16;
    factor.first = 0;
    factor.prob.assign(kLanes, 0);
    factor.prob[0] = 1;
  }
}

}  // namespace iqauction::ml
