#include <algorithm>
#include <cmath>
#include <utility>

#include "core/equilibrium/interdependent.h"

// Bidder i's first-order condition is d log b = (W_i / b - 1) d log a_j. Bids
// are known at the bottom and signals at the top, and shooting from either end
// is unstable. So Newton's method solves the midpoint rule on the whole mesh.

namespace iqauction {
namespace {

// The game at `blend` 1. At 0 it has private values, uniform on [0, 1].
struct Problem {
  const InterdependentGame& game;
  const std::vector<double>& mesh;
  double ratio;
  double blend;

  SlopeTable::Point component(std::size_t i, double log_signal) const {
    const SlopeTable::Point own = game.slopes[i].at(log_signal);
    const double log_z = (i == 0 ? ratio : -ratio) / 2;
    return {log_signal + blend * (log_z + own.log_gamma - log_signal),
            1 + blend * (own.elasticity - 1)};
  }
};

// One bidder's condition on one step, and its derivatives at the step's ends.
struct Condition {
  double residual, gap_low, gap_high, bid_low, bid_high;
};

std::array<Condition, 2> conditions(const Problem& problem,
                                    const TyingPath& path, std::size_t k) {
  const double t = (problem.mesh[k] + problem.mesh[k + 1]) / 2;
  const double gap = (path.gap[k] + path.gap[k + 1]) / 2;
  const double log_bid = (path.log_bid[k] + path.log_bid[k + 1]) / 2;
  const SlopeTable::Point first = problem.component(0, t + gap);
  const SlopeTable::Point second = problem.component(1, t - gap);
  const std::array<double, 2> part = {std::exp(first.log_gamma - log_bid),
                                      std::exp(second.log_gamma - log_bid)};
  const std::array<double, 2> change = {first.elasticity * part[0],
                                        -second.elasticity * part[1]};
  std::array<Condition, 2> out{};
  for (std::size_t i = 0; i < 2; ++i) {
    const double weight = problem.blend * problem.game.weights[i];
    const double markup = part[i] + weight * part[1 - i] - 1;
    const double sign = i == 0 ? -1 : 1;
    const double rise = problem.mesh[k + 1] - problem.mesh[k] +
                        sign * (path.gap[k + 1] - path.gap[k]);
    const double by_gap = rise * (change[i] + weight * change[1 - i]) / 2;
    const double by_bid = -rise * (markup + 1) / 2;
    out[i] = {rise * markup - (path.log_bid[k + 1] - path.log_bid[k]),
              by_gap - sign * markup, by_gap + sign * markup, by_bid + 1,
              by_bid - 1};
  }
  return out;
}

// A change as a linear function of the change in a mesh point's log bid.
struct Line {
  double slope = 0, level = 0;
  double operator()(double x) const { return slope * x + level; }
};

// Eliminates from the top and substitutes from the bottom, which is the stable
// direction of each.
TyingPath newton_step(const Problem& problem, const TyingPath& path) {
  const std::size_t size = problem.mesh.size();
  std::vector<Line> gap(size), next(size);
  for (std::size_t k = size - 1; k-- > 0;) {
    auto [p, q] = conditions(problem, path, k);
    for (Condition* c : {&p, &q}) {
      c->bid_high += c->gap_high * gap[k + 1].slope;
      c->residual += c->gap_high * gap[k + 1].level;
    }
    const double inverse =
        1 / (p.gap_low * q.bid_high - q.gap_low * p.bid_high);
    gap[k] = {(q.bid_low * p.bid_high - p.bid_low * q.bid_high) * inverse,
              (q.residual * p.bid_high - p.residual * q.bid_high) * inverse};
    next[k] = {(p.bid_low * q.gap_low - q.bid_low * p.gap_low) * inverse,
               (p.residual * q.gap_low - q.residual * p.gap_low) * inverse};
  }
  // The lowest bids grow as the values do. Any error in this dies out upwards.
  const double bottom = problem.mesh[0];
  const double growth = 2 / (1 / problem.component(0, bottom).elasticity +
                             1 / problem.component(1, bottom).elasticity);
  const double excess =
      path.log_bid[1] - path.log_bid[0] - growth * (problem.mesh[1] - bottom);
  double change = (excess + next[0].level) / (1 - next[0].slope);
  TyingPath step = path;
  for (std::size_t k = 0; k < size; ++k) {
    step.log_bid[k] = change;
    step.gap[k] = gap[k](change);
    change = next[k](change);
  }
  return step;
}

bool rises(const std::vector<double>& mesh, const TyingPath& path) {
  for (std::size_t k = 1; k < mesh.size(); ++k) {
    if (!(path.log_bid[k] > path.log_bid[k - 1] &&
          std::abs(path.gap[k] - path.gap[k - 1]) < mesh[k] - mesh[k - 1])) {
      return false;
    }
  }
  return true;
}

std::optional<TyingPath> newton(const Problem& problem, TyingPath path) {
  constexpr int kMaxSteps = 25;
  constexpr double kTolerance = 1e-6;
  for (int round = 0; round < kMaxSteps; ++round) {
    const TyingPath step = newton_step(problem, path);
    double size = 0;
    for (std::size_t k = 0; k < path.gap.size(); ++k) {
      const double own = std::abs(step.gap[k]) + std::abs(step.log_bid[k]);
      if (!std::isfinite(own)) return std::nullopt;
      size = std::max(size, own);
    }
    const double damping = 1 / std::max(size, 1.0);
    for (std::size_t k = 0; k < path.gap.size(); ++k) {
      path.gap[k] += damping * step.gap[k];
      path.log_bid[k] += damping * step.log_bid[k];
    }
    if (size < kTolerance) {
      if (rises(problem.mesh, path)) return path;
      break;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<TyingPath> solve_tying_path(const InterdependentGame& game,
                                          const std::vector<double>& mesh,
                                          double ratio,
                                          const TyingPath* start) {
  if (start != nullptr) {
    if (auto path = newton({game, mesh, ratio, 1}, *start)) return path;
  }
  // Deform the uniform game, whose bids are half the signals, into this one.
  constexpr double kLeastStride = 1.0 / 1024;
  TyingPath path{std::vector<double>(mesh.size()), mesh};
  for (double& log_bid : path.log_bid) log_bid -= std::log(2.0);
  double done = 0;
  for (double stride = 1; done < 1;) {
    const double blend = std::min(done + stride, 1.0);
    if (auto further = newton({game, mesh, ratio, blend}, path)) {
      path = std::move(*further);
      done = blend;
      stride *= 1.5;
    } else if ((stride /= 3) < kLeastStride) {
      return std::nullopt;
    }
  }
  return path;
}

}  // namespace iqauction
