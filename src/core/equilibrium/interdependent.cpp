#include "core/equilibrium/interdependent.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

namespace iqauction {

SlopeTable::Point SlopeTable::at(double log_signal) const {
  const auto bins = static_cast<double>(log_gamma.size() - 1);
  const double unit = depth / (bins * bins);
  const double place = log_signal < 0 ? std::sqrt(-log_signal / unit) : 0;
  const auto k = static_cast<std::size_t>(std::min(place, bins - 1));
  const auto index = static_cast<double>(k);
  const double elasticity =
      (log_gamma[k] - log_gamma[k + 1]) / (unit * (2 * index + 1));
  return {log_gamma[k] + elasticity * (log_signal + unit * index * index),
          elasticity};
}

std::vector<double> tying_mesh(std::size_t steps) {
  constexpr double kDepth = 14;
  std::vector<double> mesh(steps + 1);
  for (std::size_t k = 0; k <= steps; ++k) {
    const double x = 1 - static_cast<double>(k) / static_cast<double>(steps);
    mesh[k] = -kDepth * x * x;
  }
  return mesh;
}

const TyingPath* Equilibria::path(double ratio) {
  auto place = solved_.lower_bound(ratio);
  if (place == solved_.end() || place->first != ratio) {
    const auto near = place == solved_.begin() ? place : std::prev(place);
    const TyingPath* start =
        near != solved_.end() && near->second ? &*near->second : nullptr;
    place = solved_.emplace_hint(place, ratio,
                                 solve_tying_path(game_, mesh_, ratio, start));
  }
  return place->second ? &*place->second : nullptr;
}

Equilibria::Point Equilibria::find(double ratio, std::size_t bidder, double x,
                                   bool is_bid) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  if (!std::isfinite(ratio) || std::isnan(x)) return {kNone, kNone, kNone};
  const bool exact = spacing_ <= 0;
  const double node = exact ? 0 : std::floor(ratio / spacing_);
  const double along = exact ? 0 : ratio / spacing_ - node;
  const TyingPath* left = path(exact ? ratio : node * spacing_);
  const TyingPath* right = exact ? left : path((node + 1) * spacing_);
  if (left == nullptr || right == nullptr) return {kNone, kNone, kNone};
  if (x <= 0) return {0, 0, 0};

  // The logs of the bidder's signal, the rival's signal and the bid.
  const double sign = bidder == 0 ? 1 : -1;
  const auto logs = [&](std::size_t k) -> std::array<double, 3> {
    const double gap = left->gap[k] + along * (right->gap[k] - left->gap[k]);
    return {mesh_[k] + sign * gap, mesh_[k] - sign * gap,
            left->log_bid[k] + along * (right->log_bid[k] - left->log_bid[k])};
  };
  const std::size_t key = is_bid ? 2 : 0;
  const double target = std::min(std::log(x), logs(mesh_.size() - 1)[key]);
  std::size_t low = 0;
  for (std::size_t high = mesh_.size() - 1; high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (logs(middle)[key] <= target ? low : high) = middle;
  }
  // A cubic, so that derivatives in the game's parameters are smooth. Below
  // the mesh, the line through its first two points.
  const std::size_t count = target < logs(0)[key] ? 2 : 4;
  const std::size_t first =
      std::min(std::max<std::size_t>(low, 1) - 1, mesh_.size() - count);
  std::array<std::array<double, 3>, 4> near{};
  for (std::size_t k = 0; k < count; ++k) near[k] = logs(first + k);
  for (std::size_t order = 1; order < count; ++order) {
    for (std::size_t k = 0; k + order < count; ++k) {
      const double from = logs(first + k)[key];
      const double share =
          (target - from) / (logs(first + k + order)[key] - from);
      for (std::size_t j = 0; j < 3; ++j) {
        near[k][j] += share * (near[k + 1][j] - near[k][j]);
      }
    }
  }
  const std::array<double, 3>& at = near[0];

  const double log_z = sign * ratio / 2;
  const double own = game_.slopes[bidder].at(at[0]).log_gamma + log_z;
  const double rival = game_.slopes[1 - bidder].at(at[1]).log_gamma - log_z;
  return {std::min(std::exp(at[0]), 1.0), std::exp(at[2]),
          std::exp(own) + game_.weights[bidder] * std::exp(rival)};
}

}  // namespace iqauction
