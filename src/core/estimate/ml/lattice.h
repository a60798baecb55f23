#ifndef IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
#define IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/mix.h"

// Auctions whose bids share a factor. Bids and factor are rounded to one
// lattice, so that the factor can be summed out.

namespace iqauction::ml {

constexpr std::size_t kMaxNodes = 5;
// The factor's cells come in runs of this many, which compilers vectorize.
constexpr int kLanes = 4;

// One bidder count's or mix's auctions, in an order that does not depend on the
// data's. Auction a has the entries `start[a]` to `start[a + 1]`. If the factor
// is in cell m, entry i's own part is in cell `offset[i] + m` of a table, and
// cell r stands for `top - r * step`. `row` says which bid each entry is. A
// table has `cells` for each kind of bidder in turn.
struct Lattice {
  // Gross errors centre on `middle`, and all far beyond it are alike.
  Lattice(const RivalBids& bids, const Factor& factor, double middle);

  // Spreads each bid at random over `width` cells, the same way every time. A
  // curve could otherwise put spikes on the round numbers.
  void dither(double width, double step);

  std::size_t auctions() const { return start.size() - 1; }

  std::vector<std::size_t> start;
  std::vector<int> offset;
  std::vector<std::size_t> row;
  double centre;
  double top = 0;
  int cells = 0;
};

// The positions of the bids, auction by auction and increasing within each.
// `start` receives where each auction begins, and where the last ends.
std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start);

// The chances of a bid's own part at one node of the spread. `prob` includes
// gross errors, and `sound` does not. `score` has the derivatives of log `prob`
// in the levels and coefficients, for each kind's cells from `first`; they are
// zero in the others.
struct Law {
  // There is a curve for each kind, which is empty if none of them bids.
  void fill(const Family& family, const std::vector<Curve>& curves,
            const Lattice& lattice, const Factor& factor);

  std::vector<double> prob;
  std::vector<double> sound;
  std::vector<double> on_gross;  // The derivative in the logit of that chance.
  std::vector<Rows> score;
  std::vector<int> first;

 private:
  void fill_kind(const Family& family, const Curve& curve, std::size_t kind,
                 const Lattice& lattice, const Factor& factor);
};

// Spreads `mass` on each interval between the bids of `curve` over the cells.
std::vector<double> binned(const Vector& mass, const Curve& curve,
                           const Lattice& lattice, const Factor& factor);

// The cells of the factor that matter to an auction, at each node.
struct Window {
  std::array<short, kMaxNodes> from;
  std::array<short, kMaxNodes> to;
};

// The posterior of one auction's factors.
class Weights {
 public:
  explicit Weights(const Factor& factor);

  Window everywhere() const;

  // Computes the posterior within `window`, and returns the log likelihood.
  double compute(const Lattice& lattice, std::size_t auction,
                 const std::vector<Law>& laws, const Window& window);

  // The part of `window` outside which that posterior is negligible.
  Window narrowed(const Window& window) const;

  const double* at(std::size_t node) const { return &weight_[node * cells_]; }

 private:
  const Factor& factor_;
  std::size_t cells_;
  std::vector<double> weight_;
};

// Adds `weight` to `sum`, from `from` to `to`.
inline void add_lanes(const double* weight, int from, int to, double* sum) {
  for (int m = from; m < to; m += kLanes) {
    std::array<double, kLanes> lane{};
    for (int l = 0; l < kLanes; ++l) lane[l] = sum[m + l] + weight[m + l];
    for (int l = 0; l < kLanes; ++l) sum[m + l] = lane[l];
  }
}

// Whom a group's bidders face.
struct Rivals {
  Rivals(const Family& family, const RivalBids& bids)
      : rivalry(family, bids.rivals), mix(bids.mix) {}
  Rivalry rivalry;
  Mix mix;
};

// The curve of each kind at a node of the spread. `par` has their parameters.
bool solve_node(const Family& family, const Rivals& rivals, Vector par,
                const Factor& factor, std::size_t node, bool derivatives,
                std::vector<Curve>& curves);

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_LATTICE_H_
