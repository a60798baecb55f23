#include "core/equilibrium/entry.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace iqauction::entry {
namespace {

constexpr double kSettled = 1e-10;

double last_cost(const Firms& firms, const Pair& z, std::size_t g) {
  return std::exp(firms.m[g] + firms.dispersion * z[g]);
}

// What the last entrant of group `g` gains, with its derivatives.
Profit net_profit(const Market& market, const Firms& firms, const Pair& z,
                  std::size_t g) {
  Profit net = market.profit(firms.potential, z, g);
  const double cost = last_cost(firms, z, g);
  net.value -= firms.fee[g] + cost;
  net.slope[g] -= firms.dispersion * cost;
  return net;
}

// That falls with the group's threshold, so Newton's steps keep a bracket.
double best_reply(const Market& market, const Firms& firms, Pair z,
                  std::size_t g) {
  double low = -2 * kWidest;
  double high = 2 * kWidest;
  for (int step = 0; step < 200; ++step) {
    const Profit net = net_profit(market, firms, z, g);
    (net.value > 0 ? low : high) = z[g];
    double next = z[g] - std::clamp(net.value / net.slope[g], -1.0, 1.0);
    if (!(next >= low && next <= high)) next = (low + high) / 2;
    next = std::clamp(next, -kWidest, kWidest);
    if (std::abs(next - z[g]) < kSettled / 10) return next;
    z[g] = next;
  }
  return z[g];
}

// By implicit differentiation. A threshold at its bound stays there.
std::array<Pair, kGroups> threshold_slopes(const Market& market,
                                           const Firms& firms, const Pair& z) {
  std::array<Pair, kGroups> jacobian{Pair{-1, 0}, Pair{0, -1}};
  Pair cost{};
  for (std::size_t g = 0; g < kGroups; ++g) {
    if (firms.potential[g] == 0 || std::abs(z[g]) >= kWidest) continue;
    jacobian[g] = net_profit(market, firms, z, g).slope;
    cost[g] = last_cost(firms, z, g);
  }
  const double determinant =
      jacobian[0][0] * jacobian[1][1] - jacobian[0][1] * jacobian[1][0];
  if (!(determinant > 0)) return {};
  return {Pair{jacobian[1][1] * cost[0] / determinant,
               -jacobian[1][0] * cost[0] / determinant},
          Pair{-jacobian[0][1] * cost[1] / determinant,
               jacobian[0][0] * cost[1] / determinant}};
}

}  // namespace

Equilibrium solve_entry(const Market& market, const Firms& firms, Pair start) {
  Pair z = start;
  const bool rivals = firms.potential[0] > 0 && firms.potential[1] > 0;
  double moved = 1;
  for (int round = 0; round < 5000 && moved > kSettled; ++round) {
    const Pair before = z;
    for (std::size_t g = kGroups; g-- > 0;) {
      if (firms.potential[g] > 0) z[g] = best_reply(market, firms, z, g);
    }
    moved =
        rivals ? std::abs(z[0] - before[0]) + std::abs(z[1] - before[1]) : 0;
  }
  // Next to a split into several equilibria, the replies settle very slowly.
  return {z, threshold_slopes(market, firms, z), moved < 1e-4};
}

}  // namespace iqauction::entry
