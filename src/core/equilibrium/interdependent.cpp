#include "core/equilibrium/interdependent.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>

namespace iqauction {

SlopeTable::SlopeTable(Span<double> log_gamma, double depth)
    : log_gamma_(log_gamma), excess_(log_gamma.size() - 1) {
  const auto bins = static_cast<double>(excess_.size());
  unit_ = depth / (bins * bins);
  const auto power = [&](std::size_t k) {
    return 1 + (log_gamma_[k] - log_gamma_[k + 1]) /
                   (unit_ * static_cast<double>(2 * k + 1));
  };
  for (std::size_t k = excess_.size() - 1; k > 0; --k) {
    const double area =
        std::exp(log_gamma_[k] - unit_ * static_cast<double>(k * k));
    excess_[k - 1] = excess_[k] + area / power(k) - area / power(k - 1);
  }
}

SlopeTable::Point SlopeTable::at(double log_signal) const {
  const auto bins = static_cast<double>(excess_.size());
  const double place = log_signal < 0 ? std::sqrt(-log_signal / unit_) : 0;
  const auto k = static_cast<std::size_t>(std::min(place, bins - 1));
  const auto index = static_cast<double>(k);
  const double elasticity =
      (log_gamma_[k] - log_gamma_[k + 1]) / (unit_ * (2 * index + 1));
  return {log_gamma_[k] + elasticity * (log_signal + unit_ * index * index),
          elasticity, k};
}

double SlopeTable::lower_share(double log_signal, const Point& point) const {
  const double excess = excess_[point.bin];
  return 1 / (1 + point.elasticity) +
         (excess == 0 ? 0 : excess * std::exp(-log_signal - point.log_gamma));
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

double deviation_gain(const InterdependentGame& game,
                      const std::vector<double>& mesh, const PerBidder& log_z,
                      const TyingPath& path) {
  constexpr std::size_t kSignals = 20;
  const std::size_t n = game.bidders();
  // At each bid, the bidders' own parts, chances of winning, and what they
  // expect to pay net of their rivals' parts.
  std::vector<PerBidder> part(path.size()), wins(part), pays(part);
  for (std::size_t k = 0; k < path.size(); ++k) {
    PerBidder mean{};
    for (std::size_t j = 0; j < n; ++j) {
      const double log_signal = mesh[k] + path[k].gap[j];
      const SlopeTable::Point point = game.slopes[j].at(log_signal);
      part[k][j] = std::exp(point.log_gamma + log_z[j]);
      mean[j] = part[k][j] * game.slopes[j].lower_share(log_signal, point);
      wins[k][j] =
          std::exp(static_cast<double>(n - 1) * mesh[k] - path[k].gap[j]);
    }
    for (std::size_t i = 0; i < n; ++i) {
      pays[k][i] =
          wins[k][i] * (std::exp(path[k].log_bid) -
                        std::inner_product(mean.begin(), mean.end(),
                                           game.weights[i].begin(), 0.0));
    }
  }
  double most = 0;
  for (std::size_t i = 0; i < n; ++i) {
    // The bids that the bidder makes are those up to which its signal rises.
    std::vector<std::size_t> made;
    for (std::size_t k = path.size() / 4; k < path.size(); ++k) {
      if (signal_rise(mesh, path, k - 1, i) > kStill) made.push_back(k);
    }
    if (made.empty()) return std::numeric_limits<double>::infinity();
    const std::size_t top = made.back();
    const auto profit = [&](std::size_t own, std::size_t k) {
      return part[own][i] * wins[k][i] - pays[k][i];
    };
    for (std::size_t tried = 1; tried <= kSignals; ++tried) {
      const std::size_t own = made[(made.size() - 1) * tried / kSignals];
      double best = 0;
      for (std::size_t k = 0; k < path.size(); ++k) {
        best = std::max(best, profit(own, k));
      }
      most = std::max(most,
                      (best - profit(own, own)) / std::abs(profit(top, top)));
    }
  }
  return most;
}

// A weighted mean of paths. Its coordinates are the bidders' log signals, and
// after those the log bid.
class Equilibria::Blend {
 public:
  Blend(const std::vector<double>& mesh, std::size_t bidders)
      : mesh_(&mesh), bidders_(bidders) {}

  void add(const TyingPath* path, double weight) {
    paths_[count_] = path;
    weights_[count_++] = weight;
  }

  double at(std::size_t k, std::size_t coordinate) const {
    const bool is_bid = coordinate == bidders_;
    double sum = is_bid ? 0 : (*mesh_)[k];
    for (std::size_t p = 0; p < count_; ++p) {
      const TyingPoint& point = (*paths_[p])[k];
      sum += weights_[p] * (is_bid ? point.log_bid : point.gap[coordinate]);
    }
    return sum;
  }

  double rise(std::size_t k, std::size_t coordinate) const {
    return at(k + 1, coordinate) - at(k, coordinate);
  }

  // The first step that takes the coordinate `key` up to the `target`.
  std::size_t step(std::size_t key, double target) const {
    std::size_t low = 0;
    for (std::size_t high = mesh_->size() - 1; high - low > 1;) {
      const std::size_t middle = (low + high) / 2;
      (at(middle, key) < target - 1e-12 ? low : high) = middle;
    }
    return low;
  }

  // All coordinates at that point, by a cubic, so that derivatives in the
  // game's parameters are smooth. Below the mesh, and next to where a signal
  // stands still, by a line.
  std::array<double, kMostNamed + 1> point(std::size_t key, double target,
                                           std::size_t low) const {
    std::size_t first =
        std::min(std::max<std::size_t>(low, 1) - 1, mesh_->size() - 4);
    const auto [least, most] = std::minmax(
        {rise(first, key), rise(first + 1, key), rise(first + 2, key)});
    const bool line = target < at(0, key) || (bidders_ > 2 && least < most / 6);
    const std::size_t count = line ? 2 : 4;
    if (line) first = low;
    std::array<std::array<double, kMostNamed + 1>, 4> near{};
    std::array<double, 4> keys{};
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t j = 0; j <= bidders_; ++j) near[k][j] = at(first + k, j);
      keys[k] = near[k][key];
    }
    for (std::size_t order = 1; order < count; ++order) {
      for (std::size_t k = 0; k + order < count; ++k) {
        const double width = keys[k + order] - keys[k];
        const double share = width > 0 ? (target - keys[k]) / width : 0;
        for (std::size_t j = 0; j <= bidders_; ++j) {
          near[k][j] += share * (near[k + 1][j] - near[k][j]);
        }
      }
    }
    return near[0];
  }

 private:
  const std::vector<double>* mesh_;
  std::size_t bidders_;
  std::size_t count_ = 0;
  std::array<const TyingPath*, kMostNamed> paths_{};
  PerBidder weights_{};
};

Equilibria::Equilibria(InterdependentGame game, std::size_t steps,
                       double spacing, bool checked)
    : game_(std::move(game)),
      mesh_(tying_mesh(steps)),
      spacing_(spacing),
      checked_(checked) {}

const TyingPath* Equilibria::path(const PerBidder& ratios) {
  constexpr int kNeighbours = 40;
  constexpr double kTolerableGain = 1e-3;
  auto place = solved_.lower_bound(ratios);
  if (place != solved_.end() && place->first == ratios) {
    return place->second ? &*place->second : nullptr;
  }
  const std::size_t n = game_.bidders();
  const TyingPath* start = nullptr;
  double nearest = std::numeric_limits<double>::infinity();
  auto near = place;
  for (int k = 0; k < kNeighbours && near != solved_.begin(); ++k) --near;
  for (int k = 0; k < 2 * kNeighbours && near != solved_.end(); ++k, ++near) {
    double distance = 0;
    for (std::size_t j = 0; j < n; ++j) {
      distance += std::abs(near->first[j] - ratios[j]);
    }
    const std::optional<TyingPath>& other = near->second;
    if (other && distance < nearest) {
      nearest = distance;
      start = &*other;
    }
  }
  const double mean = std::accumulate(ratios.begin(), ratios.end(), 0.0) /
                      static_cast<double>(n);
  PerBidder log_z{};
  for (std::size_t j = 0; j < n; ++j) log_z[j] = ratios[j] - mean;
  std::optional<TyingPath> found = solve_tying_path(game_, mesh_, log_z, start);
  if (found && checked_ &&
      !(deviation_gain(game_, mesh_, log_z, *found) < kTolerableGain)) {
    found.reset();
  }
  const std::optional<TyingPath>& kept =
      solved_.emplace_hint(place, ratios, std::move(found))->second;
  return kept ? &*kept : nullptr;
}

// The corners are those of the simplex around the ratios in Kuhn's
// triangulation, which treats all bidders alike.
std::optional<Equilibria::Blend> Equilibria::blend(const PerBidder& log_z) {
  constexpr std::size_t kMostKept = 4000;
  const std::size_t n = game_.bidders();
  if (n > 2 && solved_.size() > kMostKept) solved_.clear();
  const bool exact = spacing_ <= 0;
  PerBidder node{};
  std::array<std::pair<double, std::size_t>, kMostNamed> along{};
  for (std::size_t j = 0; j + 1 < n; ++j) {
    const double ratio = log_z[j] - log_z[n - 1];
    if (!std::isfinite(ratio)) return std::nullopt;
    node[j] = exact ? ratio : std::floor(ratio / spacing_);
    along[j] = {exact ? 0 : ratio / spacing_ - node[j], j};
  }
  std::sort(along.begin(), along.end(), std::greater<>());
  Blend mean(mesh_, n);
  for (std::size_t corner = 0; corner < n; ++corner) {
    const double before = corner == 0 ? 1 : along[corner - 1].first;
    if (before == 0) break;
    if (corner > 0) ++node[along[corner - 1].second];
    PerBidder ratios = node;
    for (double& ratio : ratios) ratio *= exact ? 1 : spacing_;
    const TyingPath* own = path(ratios);
    if (own == nullptr) return std::nullopt;
    mean.add(own, before - along[corner].first);
  }
  return mean;
}

Equilibria::Point Equilibria::find(const PerBidder& log_z, std::size_t bidder,
                                   double x, bool is_bid) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  const std::optional<Blend> mean = std::isnan(x) ? std::nullopt : blend(log_z);
  if (!mean) return {kNone, kNone, kNone};
  if (x <= 0) return {0, 0, 0};

  const std::size_t n = game_.bidders();
  const std::size_t key = is_bid ? n : bidder;
  const double target = std::min(std::log(x), mean->at(mesh_.size() - 1, key));
  const std::size_t step = mean->step(key, target);
  const std::array<double, kMostNamed + 1> at = mean->point(key, target, step);

  // A rival is the one who ties in proportion to the rise of its log signal.
  double rises = 0;
  for (std::size_t j = 0; j < n; ++j) {
    if (j != bidder) rises += mean->rise(step, j);
  }
  double value = 0;
  for (std::size_t j = 0; j < n; ++j) {
    const SlopeTable::Point point = game_.slopes[j].at(at[j]);
    double part = std::exp(point.log_gamma + log_z[j]);
    if (j != bidder) {
      const double ties = mean->rise(step, j) / rises;
      part *= game_.weights[bidder][j] *
              (ties + (1 - ties) * game_.slopes[j].lower_share(at[j], point));
    }
    value += part;
  }
  return {std::min(std::exp(at[bidder]), 1.0), std::exp(at[n]), value};
}

}  // namespace iqauction
