#include <algorithm>
#include <cmath>
#include <utility>

#include "core/equilibrium/interdependent.h"

// Bidder i's first-order condition is d log b = sum_j (W_ij / b - 1) d log a_j,
// where W_ij is its value if rival j ties and the others bid less. Bids are
// known at the bottom and signals at the top, and shooting from either end is
// unstable. So Newton's method solves the midpoint rule on the whole mesh.
//
// The functions take the number of bidders N at compile time, for speed.

namespace iqauction {
namespace {

// The game at `blend` 1. At 0 it has private values, uniform on [0, 1]. Unless
// it is `ironed`, bidders compare each bid with its neighbours alone.
struct Problem {
  const InterdependentGame& game;
  const std::vector<double>& mesh;
  const PerBidder& log_z;
  double blend;
  bool ironed = false;

  double elasticity(const SlopeTable::Point& own) const {
    return 1 + blend * (own.elasticity - 1);
  }
};

// Over the bid: a bidder's `own` part of values, and its mean at `lower`
// signals, each with its derivative in the log signal.
struct Part {
  double own, on_own, lower, on_lower;
};

template <std::size_t N>
Part part_at(const Problem& problem, std::size_t j, double log_signal,
             double log_bid) {
  const SlopeTable& table = problem.game.slopes[j];
  const SlopeTable::Point point = table.at(log_signal);
  const double own = std::exp(
      log_signal - log_bid +
      problem.blend * (problem.log_z[j] + point.log_gamma - log_signal));
  const double on_own = own * problem.elasticity(point);
  // A lone rival always ties.
  if (N == 2) return {own, on_own, 0, 0};
  const double share = table.lower_share(log_signal, point);
  return {own, on_own, own * share,
          on_own * share + own * (1 - share * (1 + point.elasticity))};
}

// One bidder's condition on one step, and its derivatives at the step's ends.
template <std::size_t N>
struct Condition {
  double residual, bid_low, bid_high;
  std::array<double, N> gap_low, gap_high;
};

// A bidder can skip some bids: the highest ones, or a stretch at which its
// strategy jumps. Its signal then stands still, and those bids bring it a
// `loss`. So the lesser of the rise and the loss must be zero. The two keenest
// bidders always bid. Newton's step takes the loss from earlier steps as given.
template <std::size_t N>
void skip_bids(std::array<Condition<N>, N>& all,
               const std::array<double, N>& rise, std::array<double, N>& loss) {
  std::array<double, N> keen{};
  for (std::size_t i = 0; i < N; ++i) {
    all[i].residual -= loss[i];
    keen[i] = rise[i] + all[i].residual;
  }
  for (std::size_t i = 0; i < N; ++i) {
    const auto keener = std::count_if(keen.begin(), keen.end(),
                                      [&](double x) { return x > keen[i]; });
    loss[i] = 0;
    if (keen[i] < 0 && keener >= 2) {
      loss[i] = -all[i].residual;
      all[i] = {rise[i], 0, 0, {}, {}};
      all[i].gap_low[i] = -1;
      all[i].gap_high[i] = 1;
    }
  }
}

// Those of step `k`. Each bidder's `loss` is carried from one step to the next,
// as a share of the bid times the chance of winning.
template <std::size_t N>
std::array<Condition<N>, N> conditions(const Problem& problem,
                                       const TyingPath& path, std::size_t k,
                                       std::array<double, N>& loss) {
  const TyingPoint& low = path[k];
  const TyingPoint& high = path[k + 1];
  const double t = (problem.mesh[k] + problem.mesh[k + 1]) / 2;
  const double width = problem.mesh[k + 1] - problem.mesh[k];
  std::array<Part, N> parts{};
  std::array<double, N> rise{};
  for (std::size_t j = 0; j < N; ++j) {
    parts[j] = part_at<N>(problem, j, t + (low.gap[j] + high.gap[j]) / 2,
                          (low.log_bid + high.log_bid) / 2);
    rise[j] = width + high.gap[j] - low.gap[j];
  }
  std::array<Condition<N>, N> all{};
  for (std::size_t i = 0; i < N; ++i) {
    const PerBidder& weights = problem.game.weights[i];
    const double rivals = static_cast<double>(N) * width - rise[i];
    double base = parts[i].own - 1;
    for (std::size_t j = 0; j < N; ++j) {
      base += problem.blend * weights[j] * parts[j].lower;
    }
    double gain = 0;
    for (std::size_t j = 0; j < N; ++j) {
      const Part& part = parts[j];
      const double weight = problem.blend * weights[j];
      const double markup =
          j == i ? 0 : base + weight * (part.own - part.lower);
      const double on_signal =
          j == i ? part.on_own * rivals
                 : weight * (part.on_lower * (rivals - rise[j]) +
                             part.on_own * rise[j]);
      gain += markup * rise[j];
      all[i].gap_low[j] = on_signal / 2 - markup;
      all[i].gap_high[j] = on_signal / 2 + markup;
    }
    all[i].residual = gain - (high.log_bid - low.log_bid);
    all[i].bid_low = 1 - (gain + rivals) / 2;
    all[i].bid_high = -1 - (gain + rivals) / 2;
  }
  if (N == 2) return all;
  const auto carry = [&] {
    for (std::size_t i = 0; i < N; ++i) {
      if (loss[i] == 0) continue;
      const double growth =
          static_cast<double>(N) * width - rise[i] + high.log_bid - low.log_bid;
      loss[i] *= problem.ironed ? std::exp(-growth / 2) : 0;
    }
  };
  carry();
  skip_bids(all, rise, loss);
  carry();
  return all;
}

// A change as a linear function of the change in a mesh point's log bid.
struct Line {
  double slope = 0, level = 0;
  double operator()(double x) const { return slope * x + level; }
};

// Solves N equations, each with N coefficients and then the slope and the level
// of its right side.
template <std::size_t N>
std::array<Line, N> solve_lines(std::array<std::array<double, N + 2>, N> rows) {
  for (std::size_t j = 0; j < N; ++j) {
    for (std::size_t i = j + 1; i < N; ++i) {
      if (std::abs(rows[i][j]) > std::abs(rows[j][j])) {
        std::swap(rows[i], rows[j]);
      }
    }
    const double inverse = 1 / rows[j][j];
    for (double& x : rows[j]) x *= inverse;
    for (std::size_t i = 0; i < N; ++i) {
      const double times = i == j ? 0 : rows[i][j];
      for (std::size_t c = j; c < N + 2; ++c) rows[i][c] -= times * rows[j][c];
    }
  }
  std::array<Line, N> lines{};
  for (std::size_t i = 0; i < N; ++i) lines[i] = {rows[i][N], rows[i][N + 1]};
  return lines;
}

// Eliminates from the top and substitutes from the bottom, which is the stable
// direction of each.
template <std::size_t N>
TyingPath newton_step(const Problem& problem, const TyingPath& path) {
  constexpr std::size_t kLast = N - 1;
  std::vector<std::array<Condition<N>, N>> all;
  all.reserve(path.size());
  std::array<double, N> loss{};
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    all.push_back(conditions<N>(problem, path, k, loss));
  }
  // All gaps but the last, which they fix, and the next point's log bid.
  std::vector<std::array<Line, N>> lines(path.size());
  for (std::size_t k = path.size() - 1; k-- > 0;) {
    std::array<std::array<double, N + 2>, N> rows{};
    for (std::size_t i = 0; i < N; ++i) {
      const Condition<N>& own = all[k][i];
      rows[i][kLast] = own.bid_high;
      rows[i][N] = -own.bid_low;
      rows[i][N + 1] = -own.residual;
      for (std::size_t j = 0; j < kLast; ++j) {
        const double high = own.gap_high[j] - own.gap_high[kLast];
        rows[i][j] = own.gap_low[j] - own.gap_low[kLast];
        rows[i][kLast] += high * lines[k + 1][j].slope;
        rows[i][N + 1] -= high * lines[k + 1][j].level;
      }
    }
    lines[k] = solve_lines<N>(rows);
  }
  // The lowest bids grow as the values do. Any error in this dies out upwards.
  const double bottom = problem.mesh[0];
  double slowness = 0;
  for (const SlopeTable& table : problem.game.slopes) {
    slowness += 1 / problem.elasticity(table.at(bottom));
  }
  const double excess =
      path[1].log_bid - path[0].log_bid -
      static_cast<double>(N) / slowness * (problem.mesh[1] - bottom);
  double change =
      (excess + lines[0][kLast].level) / (1 - lines[0][kLast].slope);
  TyingPath step(path.size());
  for (std::size_t k = 0; k < path.size(); ++k) {
    step[k].log_bid = change;
    for (std::size_t j = 0; j < kLast; ++j) {
      step[k].gap[j] = lines[k][j](change);
      step[k].gap[kLast] -= step[k].gap[j];
    }
    change = lines[k][kLast](change);
  }
  return step;
}

bool rises(const Problem& problem, const TyingPath& path) {
  const std::size_t n = problem.game.bidders();
  const double least = n > 2 ? -1e-7 : 0;
  for (std::size_t k = 1; k < path.size(); ++k) {
    if (!(path[k].log_bid > path[k - 1].log_bid)) return false;
    for (std::size_t j = 0; j < n; ++j) {
      if (!(signal_rise(problem.mesh, path, k - 1, j) > least)) return false;
    }
  }
  return true;
}

// Each round goes at most the share `pace` of its step.
std::optional<TyingPath> newton(const Problem& problem, TyingPath path,
                                double pace = 1) {
  // An ironed problem converges only linearly.
  const int most_steps = problem.ironed ? static_cast<int>(40 / pace) : 25;
  const double tolerance = problem.ironed ? 1e-9 : 1e-6;
  constexpr std::array kSteps = {newton_step<2>, newton_step<3>, newton_step<4>,
                                 newton_step<5>, newton_step<kMostNamed>};
  const std::size_t n = problem.game.bidders();
  for (int round = 0; round < most_steps; ++round) {
    const TyingPath step = kSteps[n - 2](problem, path);
    double size = 0;
    for (const TyingPoint& point : step) {
      for (std::size_t j = 0; j < n; ++j) {
        const double own = std::abs(point.gap[j]) + std::abs(point.log_bid);
        if (!std::isfinite(own)) return std::nullopt;
        size = std::max(size, own);
      }
    }
    const double damping = pace / std::max(size, 1.0);
    for (std::size_t k = 0; k < path.size(); ++k) {
      for (std::size_t j = 0; j < n; ++j) {
        path[k].gap[j] += damping * step[k].gap[j];
      }
      path[k].log_bid += damping * step[k].log_bid;
    }
    if (size < tolerance) {
      if (rises(problem, path)) return path;
      break;
    }
  }
  return std::nullopt;
}

// Whether some signal stands still below 1.
bool jumps(const std::vector<double>& mesh, const TyingPath& path,
           std::size_t bidders) {
  for (std::size_t k = 1; k < path.size(); ++k) {
    for (std::size_t j = 0; j < bidders; ++j) {
      if (mesh[k] + path[k].gap[j] < -1e-10 &&
          signal_rise(mesh, path, k - 1, j) < kStill) {
        return true;
      }
    }
  }
  return false;
}

std::optional<TyingPath> unironed_path(const InterdependentGame& game,
                                       const std::vector<double>& mesh,
                                       const PerBidder& log_z,
                                       const TyingPath* start) {
  if (start != nullptr) {
    if (auto path = newton({game, mesh, log_z, 1}, *start)) return path;
  }
  // Deform the uniform game, whose bids are a share of the signals, into this.
  constexpr double kLeastStride = 1.0 / 1024;
  const double share = 1 - 1 / static_cast<double>(game.bidders());
  TyingPath path(mesh.size());
  for (std::size_t k = 0; k < mesh.size(); ++k) {
    path[k].log_bid = mesh[k] + std::log(share);
  }
  double done = 0;
  for (double stride = 1; done < 1;) {
    const double blend = std::min(done + stride, 1.0);
    if (auto further = newton({game, mesh, log_z, blend}, path)) {
      path = std::move(*further);
      done = blend;
      stride *= 1.5;
    } else if ((stride /= 3) < kLeastStride) {
      return std::nullopt;
    }
  }
  return path;
}

}  // namespace

std::optional<TyingPath> solve_tying_path(const InterdependentGame& game,
                                          const std::vector<double>& mesh,
                                          const PerBidder& log_z,
                                          const TyingPath* start) {
  std::optional<TyingPath> path = unironed_path(game, mesh, log_z, start);
  if (path && game.bidders() > 2 && jumps(mesh, *path, game.bidders())) {
    for (const double pace : {0.4, 0.1}) {
      auto ironed = newton({game, mesh, log_z, 1, true}, *path, pace);
      if (ironed) return ironed;
    }
  }
  return path;
}

}  // namespace iqauction
