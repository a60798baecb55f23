#ifndef IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_
#define IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "core/base/span.h"

// The equilibrium of a first-price sale between two bidders with independent
// uniform signals a_i and values z_i gamma_i(a_i) + pi_i z_j gamma_j(a_j).
// Bids scale with z, so z is (exp(ratio / 2), exp(-ratio / 2)) throughout.

namespace iqauction {

// log gamma at the log signals -depth (k / (size - 1))^2, for k from 0. It is
// linear in the log signal between them and beyond them.
struct SlopeTable {
  Span<double> log_gamma;
  double depth;

  struct Point {
    double log_gamma;
    double elasticity;
  };
  Point at(double log_signal) const;
};

struct InterdependentGame {
  std::array<SlopeTable, 2> slopes;
  std::array<double, 2> weights;
};

// Signals that bid alike, from the lowest up: at the mesh point t their logs
// are t + gap and t - gap.
struct TyingPath {
  std::vector<double> gap;
  std::vector<double> log_bid;
};

// The mean log signals of a mesh with `steps` steps, which ends at 0.
std::vector<double> tying_mesh(std::size_t steps);

// Solves both first-order conditions, from `start` if it is given and near
// enough. Gives nothing if it finds no solution with rising bids.
std::optional<TyingPath> solve_tying_path(const InterdependentGame& game,
                                          const std::vector<double>& mesh,
                                          double ratio, const TyingPath* start);

// The equilibria of one game at any ratio. With a positive `spacing`, they are
// solved at its multiples and interpolated.
class Equilibria {
 public:
  // `value` is the bidder's own, given that the rival's bid ties. All are NaN
  // if there is no equilibrium.
  struct Point {
    double signal;
    double bid;
    double value;
  };

  Equilibria(const InterdependentGame& game, std::size_t steps, double spacing)
      : game_(game), mesh_(tying_mesh(steps)), spacing_(spacing) {}

  // The point of `bidder`, 0 or 1, whose signal is `x`, or whose bid is if
  // `is_bid`. A bid beyond the equilibrium's gives the nearer end.
  Point find(double ratio, std::size_t bidder, double x, bool is_bid);

 private:
  const TyingPath* path(double ratio);

  InterdependentGame game_;
  std::vector<double> mesh_;
  double spacing_;
  std::map<double, std::optional<TyingPath>> solved_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_INTERDEPENDENT_H_
