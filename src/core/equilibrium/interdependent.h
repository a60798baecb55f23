#ifndef IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_
#define IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "core/base/span.h"

// The equilibrium of a first-price sale between bidders with independent
// uniform signals a_i and values z_i gamma_i(a_i) + sum_j pi_ij z_j
// gamma_j(a_j). Bids scale with z, so the logs of z add up to zero throughout.

namespace iqauction {

constexpr std::size_t kMostNamed = 6;

// A number for each bidder, and then zeros.
using PerBidder = std::array<double, kMostNamed>;

// log gamma at the log signals -depth (k / (size - 1))^2, for k from 0. It is
// linear in the log signal between them and beyond them.
class SlopeTable {
 public:
  struct Point {
    double log_gamma;
    double elasticity;
    std::size_t bin;
  };

  SlopeTable(Span<double> log_gamma, double depth);

  Point at(double log_signal) const;

  // The mean of gamma over all lower signals, as a share of gamma.
  double lower_share(double log_signal, const Point& point) const;

 private:
  Span<double> log_gamma_;
  double unit_;
  // In each bin, the integral of gamma less that of the bin's own power.
  std::vector<double> excess_;
};

// `weights[i][j]` is pi_ij.
struct InterdependentGame {
  std::vector<SlopeTable> slopes;
  std::array<PerBidder, kMostNamed> weights;

  std::size_t bidders() const { return slopes.size(); }
};

// Signals that bid alike, from the lowest up. At the mesh point t, bidder i's
// log signal is t + gap[i], and the gaps add up to zero. Of three or more
// bidders, some may skip a stretch of bids, over which their signals stand
// still.
struct TyingPoint {
  PerBidder gap;
  double log_bid;
};
using TyingPath = std::vector<TyingPoint>;

// The rise of a bidder's log signal over a `step`. Under kStill it is none.
constexpr double kStill = 1e-8;
inline double signal_rise(const std::vector<double>& mesh,
                          const TyingPath& path, std::size_t step,
                          std::size_t bidder) {
  return mesh[step + 1] - mesh[step] + path[step + 1].gap[bidder] -
         path[step].gap[bidder];
}

// The mean log signals of a mesh with `steps` steps, which ends at 0.
std::vector<double> tying_mesh(std::size_t steps);

// Solves all first-order conditions, from `start` if it is given and near
// enough. Gives nothing if it finds no solution with rising bids.
std::optional<TyingPath> solve_tying_path(const InterdependentGame& game,
                                          const std::vector<double>& mesh,
                                          const PerBidder& log_z,
                                          const TyingPath* start);

// The most that any bidder gains by another bid on the `path`, as a share of
// its profit at the highest signal. It uses no first-order condition.
double deviation_gain(const InterdependentGame& game,
                      const std::vector<double>& mesh, const PerBidder& log_z,
                      const TyingPath& path);

// The equilibria of one game at any z. With a positive `spacing`, they are
// solved at its multiples in the log ratios of z, and interpolated. If they are
// `checked`, a solution counts only where no bidder gains by deviating.
class Equilibria {
 public:
  // `value` is the bidder's own, given that the best rival's bid ties. All are
  // NaN if there is no equilibrium.
  struct Point {
    double signal;
    double bid;
    double value;
  };

  Equilibria(InterdependentGame game, std::size_t steps, double spacing,
             bool checked);

  // The point of `bidder` whose signal is `x`, or whose bid is if `is_bid`. A
  // bid beyond the equilibrium's gives the nearer end.
  Point find(const PerBidder& log_z, std::size_t bidder, double x, bool is_bid);

 private:
  class Blend;

  // `ratios` are the logs of z over that of the last bidder.
  const TyingPath* path(const PerBidder& ratios);
  std::optional<Blend> blend(const PerBidder& log_z);

  InterdependentGame game_;
  std::vector<double> mesh_;
  double spacing_;
  bool checked_;
  std::map<PerBidder, std::optional<TyingPath>> solved_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_
