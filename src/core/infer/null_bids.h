#ifndef IQAUCTION_CORE_INFER_NULL_BIDS_H_
#define IQAUCTION_CORE_INFER_NULL_BIDS_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/base/exponential.h"
#include "core/base/random.h"
#include "core/base/span.h"
#include "core/equilibrium/rules.h"
#include "core/equilibrium/symmetric.h"

namespace iqauction {

// Draws sorted samples of equilibrium bids, in linear time. Types count from
// the weakest, so that procurement mirrors a sale draw for draw.
class NullBids {
 public:
  // As for StepEquilibrium::from_ranks(). All bids are seen: `power` is 1.
  NullBids(const Rules& rules, Span<double> rank, Span<double> value,
           Interval bids);

  // Fills `out` with increasing bids.
  void draw(Random& random, std::vector<double>& out) const;

 private:
  // The bid over a step, in Newton's form in thirds of its width. A cubic saves
  // a logarithm and an exponential for each bid.
  struct Piece {
    double start;
    double end;
    double per_third;
    std::array<double, 4> coef;
    bool close;  // Whether it is within a millionth of the step's rise in bids.

    double at(double distance) const {
      const double t = (distance - start) * per_third;
      return coef[0] + t * (coef[1] + (t - 1) * (coef[2] + (t - 2) * coef[3]));
    }
  };

  Piece fit_piece(double start, double end) const;

  Rules rules_;
  StepEquilibrium equilibrium_;
  Exponential exponential_;
  std::vector<Piece> pieces_;  // Outwards, with a flat one beyond each end.
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_NULL_BIDS_H_
