#include "core/estimate/ml/lattice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/random.h"

namespace iqauction::ml {
namespace {

double triangle(double x) { return std::max(1 - std::abs(x), 0.0); }

double triangle_below(double x) {
  if (std::abs(x) >= 1) return x > 0 ? 1 : 0;
  return x < 0 ? (1 + x) * (1 + x) / 2 : 1 - (1 - x) * (1 - x) / 2;
}

// Calls `add(interval, cell, share, on_low, on_high)` with the share of each
// interval between the bids of `curve` that falls in each cell, and its
// derivatives in those two bids. A bid and the factor are each rounded, which
// blurs their difference by a triangle.
template <typename Add>
void for_each_share(const Curve& curve, const Lattice& lattice, double top,
                    double step, Add add) {
  for (Index i = 0; i + 1 < curve.bid.size(); ++i) {
    const double a = (top - curve.bid[i + 1]) / step;
    const double b = std::max((top - curve.bid[i]) / step, a + 1e-5);
    if (!(b > -1 && a < lattice.cells)) continue;
    const int first = static_cast<int>(std::max(std::floor(a), 0.0));
    const int last =
        static_cast<int>(std::min(std::ceil(b), lattice.cells - 1.0));
    const double per = 1 / ((b - a) * step);
    for (int r = first; r <= last; ++r) {
      const double share =
          (triangle_below(b - r) - triangle_below(a - r)) / (b - a);
      add(i, r, share, (share - triangle(b - r)) * per,
          (triangle(a - r) - share) * per);
    }
  }
}

// The same for bids that the bidders rounded too. That and the dither blur them
// about as a box does.
template <typename Add>
void for_each_share(const Curve& curve, const Lattice& lattice,
                    const Factor& factor, Add add) {
  const int points = static_cast<int>(factor.rounding / factor.step + 1.5);
  const double part = 1.0 / points;
  for (int k = 0; k < points; ++k) {
    const double top = lattice.top + factor.rounding * ((k + 0.5) * part - 0.5);
    for_each_share(curve, lattice, top, factor.step,
                   [&](Index i, int r, double share, double low, double high) {
                     add(i, r, part * share, part * low, part * high);
                   });
  }
}

}  // namespace

std::vector<std::size_t> order_by_auction(const RivalBids& bids,
                                          std::vector<std::size_t>& start) {
  std::vector<std::size_t> order(bids.bid.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::sort(order.begin(), order.end(), [&bids](std::size_t a, std::size_t b) {
    return bids.auction[a] != bids.auction[b]
               ? bids.auction[a] < bids.auction[b]
               : bids.bid[a] < bids.bid[b];
  });
  start.clear();
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i == 0 || bids.auction[order[i]] != bids.auction[order[i - 1]]) {
      start.push_back(i);
    }
  }
  start.push_back(order.size());
  return order;
}

Lattice::Lattice(const RivalBids& bids, const Factor& factor, double middle)
    : centre(middle) {
  constexpr double kFar = 20;
  const double range = factor.step * static_cast<double>(factor.prob.size());
  const double low = centre + factor.first - kFar;
  std::vector<std::size_t> from;
  std::vector<std::size_t> order = order_by_auction(bids, from);
  for (std::size_t a = 0; a + 1 < from.size() && !bids.mix.empty(); ++a) {
    std::stable_sort(order.data() + from[a], order.data() + from[a + 1],
                     [&](std::size_t i, std::size_t j) {
                       return bids.kind[i] > bids.kind[j];
                     });
  }
  std::vector<int> cell;
  for (const std::size_t i : order) {
    const double bid = (bids.bid[i] - factor.origin) / factor.unit;
    cell.push_back(static_cast<int>(std::lround(
        std::clamp(bid, low, low + range + 2 * kFar) / factor.step)));
  }
  const auto [lowest, highest] = std::minmax_element(cell.begin(), cell.end());
  const int top_cell = *highest;
  top = top_cell * factor.step - factor.first;
  cells = top_cell - *lowest + static_cast<int>(factor.prob.size());
  for (std::size_t i = 0; i < bids.kind.size(); ++i) {
    cell[i] -= (bids.kind[order[i]] - 1) * cells;
  }

  std::vector<std::size_t> sequence(from.size() - 1);
  std::iota(sequence.begin(), sequence.end(), std::size_t{0});
  std::sort(
      sequence.begin(), sequence.end(), [&](std::size_t a, std::size_t b) {
        const int* own = cell.data();
        return std::lexicographical_compare(own + from[a], own + from[a + 1],
                                            own + from[b], own + from[b + 1]);
      });
  for (const std::size_t a : sequence) {
    start.push_back(offset.size());
    for (std::size_t i = from[a + 1]; i-- > from[a];) {
      offset.push_back(top_cell - cell[i]);
      row.push_back(order[i]);
    }
  }
  start.push_back(offset.size());
}

void Lattice::dither(double width, double step) {
  const auto room = static_cast<int>(std::lround(width / 2));
  Random random(1);
  for (int& own : offset) {
    own += (1 + own / cells * 2) * room +
           static_cast<int>(std::lround(width * (random.uniform() - 0.5)));
  }
  for (std::size_t a = 0; a < auctions(); ++a) {
    std::sort(offset.data() + start[a], offset.data() + start[a + 1]);
  }
  row.clear();
  top += room * step;
  cells += 2 * room;
}

std::vector<double> binned(const Vector& mass, const Curve& curve,
                           const Lattice& lattice, const Factor& factor) {
  std::vector<double> out(static_cast<std::size_t>(lattice.cells));
  for_each_share(curve, lattice, factor,
                 [&](Index i, int r, double share, double, double) {
                   out[static_cast<std::size_t>(r)] += mass[i] * share;
                 });
  return out;
}

void Law::fill(const Family& family, const std::vector<Curve>& curves,
               const Lattice& lattice, const Factor& factor) {
  const std::size_t size =
      curves.size() * static_cast<std::size_t>(lattice.cells);
  sound.assign(size, 0);
  prob.assign(size, 1);
  on_gross.resize(size);
  score.resize(curves.size());
  first.resize(curves.size());
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (curves[k].bid.size() > 0)
      fill_kind(family, curves[k], k, lattice, factor);
  }
}

void Law::fill_kind(const Family& family, const Curve& curve, std::size_t kind,
                    const Lattice& lattice, const Factor& factor) {
  const auto cell_of = [&](double bid) {
    return std::clamp((lattice.top - bid) / factor.step, 0.0,
                      lattice.cells - 1.0);
  };
  const int from =
      static_cast<int>(cell_of(curve.bid.maxCoeff() + factor.rounding));
  const int last = std::min(
      static_cast<int>(cell_of(curve.bid.minCoeff() - factor.rounding)) + 2,
      lattice.cells - 1);
  const Index terms = curve.dbid.cols();
  const Index lead = terms == kSplineTerms ? 1 : 0;
  const std::size_t base = kind * static_cast<std::size_t>(lattice.cells);
  first[kind] = static_cast<int>(base) + from;
  Rows& rows = score[kind];
  rows.setZero(last - from + 1, lead + terms);
  for_each_share(
      curve, lattice, factor,
      [&](Index i, int r, double share, double on_low, double on_high) {
        const double mass =
            (1 - factor.gross) * (family.rank[i + 1] - family.rank[i]);
        sound[base + static_cast<std::size_t>(r)] += mass * share;
        double* own = rows.row(r - from).data();
        if (lead > 0) *own++ += mass * (on_low + on_high);
        for (Index j = 0; j < terms; ++j) {
          own[j] += mass * (on_low * curve.dbid(i, j) +
                            on_high * curve.dbid(i + 1, j));
        }
      });
  // Gross errors are Cauchy's, five times as wide as an auction's bids.
  constexpr double kWidth = 5;
  for (int r = 0; r < lattice.cells; ++r) {
    const std::size_t at = base + static_cast<std::size_t>(r);
    const double x = (lattice.top - r * factor.step - lattice.centre) / kWidth;
    const double wide = factor.step / (std::acos(-1.0) * kWidth * (1 + x * x));
    prob[at] = sound[at] + (factor.gross + 1e-9) * wide;
    on_gross[at] =
        factor.gross * ((1 - factor.gross) * wide - sound[at]) / prob[at];
    if (r >= from && r <= last) rows.row(r - from) /= prob[at];
  }
}

Weights::Weights(const Factor& factor)
    : factor_(factor),
      cells_(factor.prob.size()),
      weight_(cells_ * factor.node.size()) {}

Window Weights::everywhere() const {
  Window window{};
  window.to.fill(static_cast<short>(cells_));
  return window;
}

double Weights::compute(const Lattice& lattice, std::size_t auction,
                        const std::vector<Law>& laws, const Window& window) {
  // This many chances can be multiplied with no fear of underflow.
  constexpr std::size_t kRun = 12;
  const std::size_t begin = lattice.start[auction];
  const std::size_t end = lattice.start[auction + 1];
  double log_scale = 0;
  for (std::size_t run = begin; run < end; run += kRun) {
    const std::size_t stop = std::min(run + kRun, end);
    std::array<double, kLanes> total{};
    for (std::size_t s = 0; s < laws.size(); ++s) {
      double* weight = &weight_[s * cells_];
      const double* from = run == begin ? factor_.prob.data() : weight;
      const double prior = run == begin ? factor_.weight[s] : 1;
      const double* table = laws[s].prob.data();
      for (int m = window.from[s]; m < window.to[s]; m += kLanes) {
        std::array<double, kLanes> lane{};
        for (int l = 0; l < kLanes; ++l) lane[l] = prior * from[m + l];
        for (std::size_t i = run; i < stop; ++i) {
          const double* prob = table + lattice.offset[i] + m;
          for (int l = 0; l < kLanes; ++l) lane[l] *= prob[l];
        }
        for (int l = 0; l < kLanes; ++l) weight[m + l] = lane[l];
        for (int l = 0; l < kLanes; ++l) total[l] += lane[l];
      }
    }
    const double sum = std::accumulate(total.begin(), total.end(), 1e-300);
    log_scale += std::log(sum);
    // The floor keeps later products clear of slow, subnormal numbers.
    const double scale = 1 / sum;
    for (std::size_t s = 0; s < laws.size(); ++s) {
      double* weight = &weight_[s * cells_];
      for (int m = window.from[s]; m < window.to[s]; m += kLanes) {
        for (int l = 0; l < kLanes; ++l) {
          weight[m + l] = weight[m + l] * scale + 1e-120;
        }
      }
    }
  }
  return log_scale;
}

Window Weights::narrowed(const Window& window) const {
  constexpr double kNegligible = 1e-6;
  constexpr int kRoom = 2;
  Window out{};
  for (std::size_t s = 0; s < factor_.node.size(); ++s) {
    const double* weight = at(s);
    int from = window.from[s];
    int to = window.to[s];
    while (from < to && weight[from] < kNegligible) ++from;
    while (from < to && weight[to - 1] < kNegligible) --to;
    if (from == to) continue;
    from = std::max<int>(from - kRoom, window.from[s]);
    to = std::min<int>(to + kRoom + kLanes - 1, window.to[s]);
    out.from[s] = static_cast<short>(from / kLanes * kLanes);
    out.to[s] = static_cast<short>(to / kLanes * kLanes);
  }
  return out;
}

bool solve_node(const Family& family, const Rivals& rivals, Vector par,
                const Factor& factor, std::size_t node, bool derivatives,
                std::vector<Curve>& curves) {
  const double at = factor.node[node];
  for (Index j = 0; j < par.size(); ++j) {
    // B-splines sum to one.
    par[j] += at * (j % kCurveTerms == 0 ? factor.lift : factor.spread);
  }
  curves.resize(rivals.mix.kinds());
  if (!rivals.mix.empty()) {
    return solve_mix(family, -factor.origin / factor.unit, rivals.mix, par,
                     derivatives, curves)
        .has_value();
  }
  return solve_curve(family, rivals.rivalry, par[0], par.tail(kSplineTerms),
                     derivatives, curves[0]);
}

}  // namespace iqauction::ml
