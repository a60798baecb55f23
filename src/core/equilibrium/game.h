// The equilibrium of a first-price sale between groups with independent values,
// for the many fitted distributions that a counterfactual or a likelihood has.
//
// Newton's method finds it in a few sweeps if it finds it at all. Where it does
// not, the far slower bisection of asymmetric_path.h does.

#ifndef IQAUCTION_CORE_EQUILIBRIUM_GAME_H_
#define IQAUCTION_CORE_EQUILIBRIUM_GAME_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/equilibrium/game_newton.h"

namespace iqauction {

// All amounts are scores. There is at least one bidder in each group, and with
// only one in all there is a reserve.
struct BiddingGame {
  std::vector<BidderGroup> groups;
  double crra = 0;
  double reserve = -kInfinity;
};

// The score that a second bidder is sure to offer, or minus infinity.
double second_lowest(const std::vector<BidderGroup>& groups);

// Whose bids are wanted. Weak types seldom win, and are the costliest to solve.
enum class TypesSolved : std::uint8_t { kWinners, kAllTypes };

class Equilibrium {
 public:
  // The mesh is `fineness` times as fine as usual. Nothing is checked. For
  // `patience`, see settle_path(). The search tries any path `near` first.
  Equilibrium(const BiddingGame& game, TypesSolved types, std::size_t fineness,
              int patience = 25, const GamePath* near = nullptr);

  // That of a game that is all but the one of `near`, in a sweep or so.
  Equilibrium(const BiddingGame& game, TypesSolved types,
              const Equilibrium& near)
      : Equilibrium(game, types, near.fineness_, 25, &near.path_) {}

  // The most that a type gains by another score, as a share of its profit or of
  // the largest mean profit of a group, whichever is more. It uses only the
  // chances of winning, and none of the solver's conditions.
  double deviation_gain() const;
  static constexpr double kMostGain = 2e-3;

  // One on the first of a few meshes on which no type gains more than that.
  static std::optional<Equilibrium> checked(const BiddingGame& game,
                                            TypesSolved types);

  // The score of the type of group `g` that has this level and value.
  double score(std::size_t g, double level, double value) const;

  // The winning score falls in some stretches. One has the chance `prob`, and
  // in its middle the `score`; `share(g)` of it is group g's.
  std::size_t stretches() const { return path_.steps(); }
  double prob(std::size_t stretch) const;
  double share(std::size_t stretch, std::size_t g) const;
  double level(std::size_t stretch, std::size_t g) const {
    return path_.middle(stretch, g);
  }
  double score(std::size_t stretch) const {
    return floor_ + span_ * path_.middle(stretch, groups_.size());
  }

  // Adds what parameters do to the scores of types. `slopes[g]` has a row for
  // each of the values of group g, with their derivatives in `size` of its own.
  class Response {
   public:
    Response(const Equilibrium& owner, std::vector<std::vector<double>> slopes,
             std::size_t size);
    // `out` has the parameters of each group in turn.
    void add(std::size_t g, std::size_t knot, double* out) const;

   private:
    const Equilibrium& owner_;
    std::vector<std::vector<double>> slopes_;
    std::size_t size_;
    std::vector<double> change_;
  };

 private:
  // A point `along` the way from the knot before `knot` down to it.
  struct Place {
    std::size_t knot;
    double along;
  };

  void find_path(int patience, const GamePath* near);
  void set_knots(double lowest_clock);
  std::optional<Place> place_of(std::size_t g, double level) const;
  double scaled_score(std::size_t g, double level, double value) const;

  // Scores are in `span_`s from the `floor_`, under which none wins.
  double floor_;
  double span_;
  double damping_;
  std::size_t fineness_;
  bool binds_ = false;  // Whether there may be no award.
  std::vector<BidderGroup> groups_;
  std::vector<double> clock_;
  GamePath path_;
  // Columns like the path's, for its top and the middles of its steps.
  std::vector<std::vector<double>> knots_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_GAME_H_
