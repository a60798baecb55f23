#include "core/equilibrium/game.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/column.h"
#include "core/base/special.h"
#include "core/equilibrium/asymmetric_path.h"

namespace iqauction {
namespace {

// A path that is cut off ends at the floor, which is too low. That error has
// died out this far up the clock.
constexpr double kRunIn = 8;

template <typename Get>
double second_highest(const std::vector<BidderGroup>& groups, Get get) {
  std::vector<double> all{-kInfinity};
  for (const BidderGroup& group : groups) {
    all.insert(all.end(), group.count > 1 ? 2 : 1, get(group));
  }
  std::sort(all.begin(), all.end(), std::greater<>());
  return all[1];
}

double total_count(const std::vector<BidderGroup>& groups) {
  double total = 0;
  for (const BidderGroup& group : groups) total += group.count;
  return total;
}

// From 0 down to `lowest`, evenly in the normal score of an average bidder's
// rank, but in no step longer than `longest`.
std::vector<double> game_clock(double bidders, double lowest, double longest,
                               std::size_t steps) {
  constexpr double kEnd = 4.2;
  const double outer = normal_cdf(-kEnd);
  const double width = std::expm1(lowest / bidders) / (1 - 2 * outer);
  std::vector<double> clock{0};
  for (std::size_t i = 1; i <= steps; ++i) {
    const double t =
        kEnd * (1 - 2 * static_cast<double>(i) / static_cast<double>(steps));
    const double next =
        i == steps ? lowest
                   : bidders * std::log1p(width * (normal_cdf(-t) - outer));
    const double from = clock.back();
    const auto parts = static_cast<int>(std::ceil((from - next) / longest));
    for (int k = 1; k <= parts; ++k) {
      clock.push_back(from + (next - from) * k / parts);
    }
  }
  return clock;
}

// The path on which the highest value wins, with scores as if it were an
// equilibrium. It is one if the groups are alike, and near one with many
// bidders.
GamePath efficient_path(const std::vector<BidderGroup>& groups,
                        const std::vector<double>& clock, double damping) {
  const std::size_t n = groups.size();
  const BidderGroup best = best_of(groups);
  GamePath path{n + 1, std::vector<double>(clock.size() * (n + 1))};
  std::vector<double> total(best.values.size());
  std::vector<std::vector<double>> own(n, total);
  for (std::size_t g = 0; g < n; ++g) {
    interpolate(groups[g].values, groups[g].levels, best.values, own[g].data());
    for (std::size_t i = 0; i < total.size(); ++i) {
      total[i] += groups[g].count * own[g][i];
    }
  }
  std::vector<double> level(clock.size());
  for (std::size_t g = 0; g < n; ++g) {
    interpolate(total, own[g], clock, level.data());
    for (std::size_t j = 1; j < clock.size(); ++j) {
      path.items[j * (n + 1) + g] = level[j];
    }
  }
  const double bidders = total_count(groups);
  for (std::size_t j = path.steps(); j-- > 0;) {
    const double lost = (clock[j] - clock[j + 1]) * (1 - 1 / bidders) / damping;
    const double value = best.at((clock[j] + clock[j + 1]) / 2).value;
    const double below = path.at(j + 1, n);
    path.items[j * (n + 1) + n] =
        below + std::max(value - below, 0.0) * lost / (1 + lost / 2);
  }
  return path;
}

// The path by bisection. Where that ends early, a lone bidder offers the last
// score, or those that are left offer next to it.
GamePath bisected_path(const std::vector<BidderGroup>& groups,
                       const std::vector<double>& clock, double damping) {
  const std::size_t n = groups.size();
  const std::vector<double> dampings(clock.size(), damping);
  GamePath path{n + 1, asymmetric_path(groups, clock, dampings, [] {})};
  const std::size_t end = path.steps();
  std::vector<double> room;
  double total = 0;
  for (std::size_t g = 0; g < n; ++g) {
    room.push_back(std::max(path.at(end, g) - groups[g].level_of(0), 1e-300));
    total += groups[g].count * room[g];
  }
  for (std::size_t j = end + 1; j < clock.size(); ++j) {
    const double part = (clock[end] - clock[j]) / total;
    for (std::size_t g = 0; g < n; ++g) {
      path.items.push_back(path.at(end, g) - part * room[g]);
    }
    path.items.push_back(path.at(end, n));
  }
  path.items.back() = 0;
  return path;
}

}  // namespace

double second_lowest(const std::vector<BidderGroup>& groups) {
  return second_highest(groups, [](const auto& x) { return x.values[0]; });
}

Equilibrium::Equilibrium(const BiddingGame& game, TypesSolved types,
                         std::size_t fineness, int patience,
                         const GamePath* near)
    : floor_(std::max(game.reserve, second_lowest(game.groups))),
      span_(second_highest(game.groups,
                           [](const auto& x) { return x.values.back(); }) -
            floor_),
      damping_(1 - game.crra),
      fineness_(fineness) {
  const bool rivalled = span_ > 1e-11 * std::abs(floor_);
  if (!rivalled) span_ = 1;
  double unsold = 0;
  for (const BidderGroup& group : game.groups) {
    groups_.push_back(group.scaled(group.count, floor_, 1 / span_));
    unsold += group.count * group.level_of(game.reserve);
  }
  const double bidders = total_count(groups_);
  const double depth =
      kRunIn +
      (types == TypesSolved::kWinners ? 12 : std::max(7.6 * bidders, 12.0));
  binds_ = unsold > -depth;
  clock_ = game_clock(bidders, std::max(unsold, -depth),
                      damping_ / static_cast<double>(fineness), 120 * fineness);
  if (rivalled) {
    find_path(patience, near);
  } else {
    path_ = efficient_path(groups_, clock_, damping_);
    for (std::size_t j = 0; j < clock_.size(); ++j) {
      path_.items[(j + 1) * path_.width - 1] = 0;
    }
  }
  set_knots(binds_ ? -kInfinity : kRunIn - depth);
}

void Equilibrium::find_path(int patience, const GamePath* near) {
  if (near != nullptr && !binds_ &&
      near->items.size() == clock_.size() * (groups_.size() + 1)) {
    path_ = *near;
    if (settle_path(groups_, damping_, 0, path_)) return;
  }
  path_ = efficient_path(groups_, clock_, damping_);
  if (settle_path(groups_, damping_, patience, path_)) return;
  path_ = bisected_path(groups_, clock_, damping_);
  GamePath settled = path_;
  if (settle_path(groups_, damping_, patience, settled)) {
    path_ = std::move(settled);
  }
}

void Equilibrium::set_knots(double lowest_clock) {
  knots_.resize(path_.width);
  for (std::size_t j = 0; j < path_.width; ++j) {
    std::vector<double>& own = knots_[j];
    own.reserve(clock_.size() + 1);
    own.push_back(path_.at(0, j));
    for (std::size_t k = 0; k < stretches() && clock_[k] > lowest_clock; ++k) {
      own.push_back(std::min(path_.middle(k, j), own.back()));
    }
    if (binds_) own.push_back(std::min(path_.at(stretches(), j), own.back()));
  }
}

std::optional<Equilibrium> Equilibrium::checked(const BiddingGame& game,
                                                TypesSolved types) {
  for (const std::size_t fineness : {1, 3, 9, 27}) {
    Equilibrium found(game, types, fineness);
    if (found.deviation_gain() <= kMostGain) return found;
  }
  return std::nullopt;
}

double Equilibrium::prob(std::size_t stretch) const {
  const bool rest = !binds_ && stretch + 1 == stretches();
  return std::exp(clock_[stretch]) *
         (rest ? 1 : -std::expm1(clock_[stretch + 1] - clock_[stretch]));
}

double Equilibrium::share(std::size_t stretch, std::size_t g) const {
  double total = 1e-300;
  const auto part = [&](std::size_t k) {
    return groups_[k].count * std::max(path_.fall(stretch, k), 0.0);
  };
  for (std::size_t k = 0; k < groups_.size(); ++k) total += part(k);
  return part(g) / total;
}

std::optional<Equilibrium::Place> Equilibrium::place_of(std::size_t g,
                                                        double level) const {
  const std::vector<double>& own = knots_[g];
  // Rounding must not pass for a bid by a group that has yet to make one.
  level = std::min(level, -1e-12);
  const auto below =
      std::upper_bound(own.begin(), own.end(), level, std::greater<>());
  if (below == own.end()) return std::nullopt;
  return Place{static_cast<std::size_t>(below - own.begin()),
               (below[-1] - level) / (below[-1] - below[0])};
}

// Types below the path keep the margin that it ends with, which is none if they
// can't win.
double Equilibrium::scaled_score(std::size_t g, double level,
                                 double value) const {
  const std::vector<double>& score = knots_.back();
  if (const std::optional<Place> at = place_of(g, level)) {
    const double above = score[at->knot - 1];
    return std::min(above + at->along * (score[at->knot] - above), value);
  }
  const double margin = groups_[g].at(knots_[g].back()).value - score.back();
  return std::min({std::max(value - margin, 0.0), value, score.back()});
}

double Equilibrium::score(std::size_t g, double level, double value) const {
  return floor_ + span_ * scaled_score(g, level, (value - floor_) / span_);
}

double Equilibrium::deviation_gain() const {
  std::vector<double> shares = even_grid(0.01, 0.99, 49);
  shares.insert(shares.end(), {0.003, 0.997});
  const std::vector<double>& score = knots_.back();
  std::vector<double> played;
  std::vector<double> best;
  // Smaller profits are rounding.
  double typical = 1e-9 * std::abs(floor_) / span_ + 1e-300;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    // A sure gain that is worth as much as the gamble is the margin times this.
    std::vector<double> log_win(score.size());
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      const double rivals = (groups_[k].count - (k == g ? 1 : 0)) / damping_;
      for (std::size_t i = 0; i < score.size(); ++i) {
        log_win[i] += rivals * knots_[k][i];
      }
    }
    const std::vector<double> win =
        each_of(log_win, [](double x) { return std::exp(x); });
    double mean = 0;
    // The types are spread over those that a reserve lets in.
    const double out = binds_ ? std::exp(groups_[g].level_of(0)) : 0;
    for (const double share : shares) {
      const double level = std::log(out + (1 - out) * share);
      const double value = groups_[g].at(level).value;
      double most = 0;
      for (std::size_t i = 0; i < score.size(); ++i) {
        most = std::max(most, (value - score[i]) * win[i]);
      }
      // A type below the path should do no better than at its end.
      double profit = std::max(value - score.back(), 0.0) * win.back();
      if (const std::optional<Place> at = place_of(g, level)) {
        const double above = log_win[at->knot - 1];
        profit = (value - scaled_score(g, level, value)) *
                 std::exp(above + at->along * (log_win[at->knot] - above));
      }
      played.push_back(profit);
      best.push_back(most);
      mean += most / static_cast<double>(shares.size());
    }
    typical = std::max(typical, mean);
  }
  double gain = 0;
  for (std::size_t i = 0; i < best.size(); ++i) {
    const double own = (best[i] - played[i]) / std::max(best[i], typical);
    if (std::isnan(own)) return kInfinity;
    gain = std::max(gain, own);
  }
  return gain;
}

Equilibrium::Response::Response(const Equilibrium& owner,
                                std::vector<std::vector<double>> slopes,
                                std::size_t size)
    : owner_(owner),
      slopes_(std::move(slopes)),
      size_(size),
      change_(path_derivatives(owner.groups_, owner.damping_, owner.path_,
                               slopes_, size)) {}

// The slopes were not scaled as the values were, so nothing is scaled back.
void Equilibrium::Response::add(std::size_t g, std::size_t knot,
                                double* out) const {
  const std::size_t n = owner_.groups_.size();
  const double level = owner_.groups_[g].levels[knot];
  const double value = owner_.groups_[g].values[knot];
  const std::optional<Place> at = owner_.place_of(g, level);
  if (!at || change_.empty() || owner_.scaled_score(g, level, value) == value) {
    for (std::size_t p = 0; p < size_; ++p) {
      out[g * size_ + p] += slopes_[g][knot * size_ + p];
    }
    return;
  }
  const auto fall = [&](std::size_t j) {
    return owner_.knots_[j][at->knot - 1] - owner_.knots_[j][at->knot];
  };
  const double slope = fall(n) / fall(g);
  const std::size_t all = n * size_;
  // Knot k lies between the rows k - 1 and k, save at the ends.
  const auto add_row = [&](std::size_t row, double weight) {
    row = std::min(row, owner_.stretches());
    const double* levels = &change_[(row * (n + 1) + g) * all];
    const double* scores = &change_[(row * (n + 1) + n) * all];
    for (std::size_t p = 0; p < all; ++p) {
      out[p] += weight * (scores[p] - slope * levels[p]);
    }
  };
  add_row(std::max<std::size_t>(at->knot, 2) - 2, (1 - at->along) / 2);
  add_row(at->knot - 1, 0.5);
  add_row(at->knot, at->along / 2);
}

}  // namespace iqauction
