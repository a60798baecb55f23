#include "core/infer/null_bids.h"

#include <algorithm>
#include <cmath>

namespace iqauction {

NullBids::NullBids(const Rules& rules, Span<double> rank, Span<double> value,
                   Interval bids)
    : rules_(rules),
      equilibrium_(StepEquilibrium::from_ranks(rules, rank, value, bids)) {
  std::vector<double> distance;
  for (const double at : rank) distance.push_back(rules.flip(at));
  if (!rules.is_sale()) std::reverse(distance.begin(), distance.end());
  const auto flat = [&](double at, double end) {
    return Piece{at, end, 0, {equilibrium_.bid(at), 0, 0, 0}, true};
  };
  pieces_.reserve(distance.size() + 1);
  pieces_.push_back(flat(distance[0], distance[0]));
  for (std::size_t i = 1; i < distance.size(); ++i) {
    pieces_.push_back(fit_piece(distance[i - 1], distance[i]));
  }
  pieces_.push_back(flat(distance.back(), kInfinity));
}

NullBids::Piece NullBids::fit_piece(double start, double end) const {
  const double third = (end - start) / 3;
  const double first = equilibrium_.bid(start);
  const double one = equilibrium_.bid(start + third) - first;
  const double two = equilibrium_.bid(end - third) - first;
  const double rise = equilibrium_.bid(end) - first;
  Piece piece{start,
              end,
              1 / third,
              {first, one, two / 2 - one, (rise - 3 * (two - one)) / 6},
              false};
  // A cubic through even points is furthest off near here.
  const double worst = start + 0.4 * third;
  piece.close = std::abs(piece.at(worst) - equilibrium_.bid(worst)) <=
                1e-6 * std::abs(rise) + 1e-15 * std::abs(first);
  return piece;
}

void NullBids::draw(Random& random, std::vector<double>& out) const {
  // Sorted uniforms are the partial sums of exponentials, over their total.
  double total = 0;
  for (double& sum : out) sum = total += exponential_(random);
  total += exponential_(random);

  const double screened = rules_.screened;
  const double scale = (1 - screened) / total;
  const double sign = rules_.sign();
  const Piece* piece = pieces_.data();
  double best = -kInfinity;
  for (double& item : out) {
    const double distance = screened + item * scale;
    while (distance > piece->end) ++piece;
    const double bid =
        piece->close ? piece->at(distance) : equilibrium_.bid(distance);
    // Rounding must not put two bids out of order.
    best = std::max(best, sign * bid);
    item = sign * best;
  }
  if (!rules_.is_sale()) std::reverse(out.begin(), out.end());
}

}  // namespace iqauction
