#ifndef IQAUCTION_CORE_EQUILIBRIUM_AUCTION_H_
#define IQAUCTION_CORE_EQUILIBRIUM_AUCTION_H_

#include <cmath>
#include <cstddef>
#include <vector>

namespace iqauction {

// The first-order condition, value = B(t) + lever(t) B'(t), where B is the
// quantile function of the observed bids. With I symmetric bidders, `rivals` is
// I - 1 and `anchor` is 0 in a sale and 1 in procurement. Risk aversion and
// winning bids change `rivals`; a reserve price moves `anchor` outside [0, 1].
struct Auction {
  double rivals;
  double anchor;  // The rank that would never win.

  // If not empty, the chances of facing `fewest`, `fewest` + 1, ... rivals.
  // `rivals` then multiplies their number.
  std::vector<double> beliefs;
  double fewest = 1;

  double lever(double rank) const {
    const double offset = (rank - anchor) / rivals;
    if (beliefs.empty()) return offset;
    const double distance = std::abs(rank - anchor);
    double win = 0;
    double gain = 0;
    for (std::size_t i = beliefs.size(); i-- > 0;) {
      win = win * distance + beliefs[i];
      gain = gain * distance + beliefs[i] * (fewest + static_cast<double>(i));
    }
    return offset * win / gain;
  }
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_EQUILIBRIUM_AUCTION_H_
