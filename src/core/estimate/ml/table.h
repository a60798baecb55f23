#ifndef IQAUCTION_CORE_ESTIMATE_ML_TABLE_H_
#define IQAUCTION_CORE_ESTIMATE_ML_TABLE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "core/base/special.h"
#include "core/estimate/ml/curve.h"
#include "core/estimate/ml/lattice.h"

// The tables of a law, and how the bids along a curve fall into their bins.

namespace iqauction::ml {

// The chance of one `kind` of entry in each of the `bins`. It stands among a
// law's numbers from the place `first`.
struct Table {
  Kind kind;
  Window bins;
  std::size_t first = 0;

  std::size_t place(int bin) const {
    return first + static_cast<std::size_t>(bin - bins.from);
  }
};

// Some `bins` of one of a law's tables.
struct TablePart {
  std::size_t table;
  Window bins;
};

// The bins of the one of `parts` that is for a `table`, which is added if new.
inline Window& part_of(std::vector<TablePart>& parts, std::size_t table) {
  for (TablePart& part : parts) {
    if (part.table == table) return part.bins;
  }
  parts.push_back({table, {}});
  return parts.back().bins;
}

// The types that bid, which start with the knot `first` of a curve.
struct Entrants {
  Index first;
  Vector rank;
  Vector value;
  Vector bid;
};

// A number for each interval between their knots.
using PerInterval = std::function<Vector(const Entrants&)>;

// Derivatives in the bids or the values at a curve's knots.
using OnKnots = Eigen::Matrix<double, kSplineRanks, 1>;

// The chance of a reserve of this `kind` that keeps out the share `rank` of
// types, and its derivative in that. A floor keeps products clear of underflow.
inline std::array<double, 2> entry_chance(const Kind& kind, double rank) {
  const double kept = 1 - 2 * kStrayEntry;
  const double out = kStrayEntry + kept * rank;
  const double chance = raised(out, kind.beaten) * raised(1 - out, kind.outbid);
  return {chance + 1e-40,
          kept * chance * (kind.beaten / out - kind.outbid / (1 - out))};
}

inline double triangle(double x) { return std::max(1 - std::abs(x), 0.0); }

inline double triangle_below(double x) {
  if (std::abs(x) >= 1) return x > 0 ? 1 : 0;
  return x < 0 ? (1 + x) * (1 + x) / 2 : 1 - (1 - x) * (1 - x) / 2;
}

// Calls `add(interval, bin, share, on_low, on_high)` with the share of each
// interval between `bid`s, from the `first`, that falls in each of the `bins`,
// and its derivatives in those two bids. A bid and the factor are each rounded,
// which blurs their difference by a triangle. Bin 0 stands for `top`.
template <typename Add>
void for_each_share(const Vector& bid, Index first, Window bins, double top,
                    double step, Add add) {
  for (Index i = first; i + 1 < bid.size(); ++i) {
    const double a = (top - bid[i + 1]) / step;
    const double b = std::max((top - bid[i]) / step, a + 1e-5);
    if (!(b > bins.from - 1 && a < bins.to)) continue;
    const int from =
        static_cast<int>(std::max<double>(std::floor(a), bins.from));
    const int last = static_cast<int>(std::min(std::ceil(b), bins.to - 1.0));
    const double per_bin = 1 / (b - a);
    const double per = per_bin / step;
    for (int r = from; r <= last; ++r) {
      const double share =
          (triangle_below(b - r) - triangle_below(a - r)) * per_bin;
      add(i, r, share, (share - triangle(b - r)) * per,
          (triangle(a - r) - share) * per);
    }
  }
}

// The same for bids that the bidders rounded too. That and the dither blur them
// about as a box does.
template <typename Add>
void for_each_share(const Vector& bid, Index first, Window bins,
                    const Factor& factor, Add add) {
  const int points = static_cast<int>(factor.rounding / factor.step + 1.5);
  const double part = 1.0 / points;
  for (int k = 0; k < points; ++k) {
    const double top =
        factor.rounding * ((k + 0.5) * part - 0.5) - factor.first;
    for_each_share(bid, first, bins, top, factor.step,
                   [&](Index i, int r, double share, double low, double high) {
                     add(i, r, part * share, part * low, part * high);
                   });
  }
}

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_TABLE_H_
