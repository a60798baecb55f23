#include "core/estimate/hazard/hazard_solver.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

namespace iqauction {
namespace {

constexpr std::size_t kMaxWindow = 8192;  // Cells solved at once.
constexpr std::size_t kCellsPerPoll = 1 << 16;

// The levels from the end of the cell before up to `rank`, over which the bid
// is `bid` and the type rises by `rise` to `type`.
struct Cell {
  double rank;
  double bid;
  double rise;
  bool ends_bid;
  double type = 0;
  double rate = 0;
};

using Cells = std::vector<Cell>;

double width(const Cells& cells, std::size_t j) {
  return std::log1p((cells[j].rank - cells[j - 1].rank) / cells[j - 1].rank);
}

// How far across a cell's rise its mean type lies, if the gap to its limit
// falls by the factor exp(-decay).
double mean_share(double decay) {
  if (decay < 1e-3) return 0.5 + decay / 12;
  return -1 / std::expm1(-decay) - 1 / decay;
}

class Marcher {
 public:
  Marcher(const Strategy& strategy, double unit)
      : strategy_(strategy), unit_(unit) {}

  // Solves all cells after the first, starting from their rises. The window
  // halves when Newton's method fails; a lone cell is solved by a search.
  void march(Cells& cells) const {
    std::size_t window = kMaxWindow;
    for (std::size_t first = 1; first < cells.size();) {
      window = std::min(window, cells.size() - first);
      if (!newton(cells, first, window)) {
        if (window > 1) {
          window /= 2;
          continue;
        }
        search(cells, first);
      }
      check_reach(cells, first, window);
      first += window;
      window = std::min(2 * window, kMaxWindow);
    }
  }

 private:
  bool newton(Cells& cells, std::size_t first, std::size_t count) const {
    Numbers rise(count);
    Numbers span(count);
    Numbers share(count, 0.5);
    Numbers type(count);
    Numbers ratio(count);
    for (std::size_t i = 0; i < count; ++i) {
      rise[i] = cells[first + i].rise;
      span[i] = width(cells, first + i);
    }
    for (int round = 0; round < 25; ++round) {
      double start = cells[first - 1].type;
      for (std::size_t i = 0; i < count; ++i) {
        type[i] = start + share[i] * rise[i];
        ratio[i] = rise[i] / span[i];
        start += rise[i];
      }
      const Slopes at = slopes_at(strategy_, type, ratio, unit_);
      bool settled = true;
      double moved = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const double a1 = at.by_type[i];
        const double a2 = at.by_ratio[i];
        if (!(a1 > 0 && a2 > 0 && std::isfinite(a1 + a2))) return false;
        Cell& cell = cells[first + i];
        cell.rate = a1 / a2;
        // Held at last, lest noise in the slopes keep the steps from settling.
        const double next =
            round < 15 ? mean_share(cell.rate * span[i]) : share[i];
        const double excess =
            at.bid[i] - cell.bid + a1 * (moved + (next - share[i]) * rise[i]);
        double step = -excess / (a1 * next + a2 / span[i]);
        const double noise = std::abs(type[i]) + std::abs(cell.bid) / a1;
        settled =
            settled && std::abs(moved + step) <= 1e-8 * unit_ + 1e-14 * noise;
        if (rise[i] + step < 0) step = -0.9 * rise[i];
        share[i] = next;
        rise[i] += step;
        moved += step;
      }
      if (!settled) continue;
      for (std::size_t i = 0; i < count; ++i) {
        cells[first + i].rise = rise[i];
        cells[first + i].type = cells[first + i - 1].type + rise[i];
      }
      return true;
    }
    return false;
  }

  void search(Cells& cells, std::size_t j) const {
    Cell& cell = cells[j];
    Ray ray{cells[j - 1].type, 0.5, width(cells, j)};
    cell.rate = j > 1 ? rate_at(ray, cells[j - 1].rise, cell.rank) : 1;
    for (int round = 0; round < 3; ++round) {
      ray.share = mean_share(cell.rate * ray.width);
      try {
        cell.rise = first_reach(strategy_, ray, cell.bid, unit_, cell.rank);
      } catch (const Unsolved&) {
        // A strategy that falls here is the better explanation.
        rate_at(ray, 1e-3 * unit_ * ray.width, cell.rank);
        throw;
      }
      cell.rate = rate_at(ray, cell.rise, cell.rank);
    }
    cell.type = ray.type + cell.rise;
  }

  // The ratio of the strategy's slopes at the point `x` of `ray`.
  double rate_at(Ray ray, double x, double level) const {
    const Slopes at = slopes_at(strategy_, {ray.type + ray.share * x},
                                {x / ray.width}, unit_);
    const double rate = at.by_type[0] / at.by_ratio[0];
    // Among the lowest bids' ties the type stands still, at any rate.
    if (x == 0) return rate > 0 && std::isfinite(rate) ? rate : 1;
    if (!std::isfinite(at.by_type[0] + at.by_ratio[0])) {
      throw Unsolved{Unsolved::kUndefined, level};
    }
    if (at.by_type[0] == 0 && at.by_ratio[0] == 0) {
      throw Unsolved{Unsolved::kOutOfReach, level};
    }
    if (at.by_type[0] <= 0) throw Unsolved{Unsolved::kFallsInType, level};
    if (at.by_ratio[0] <= 0) throw Unsolved{Unsolved::kFallsInRatio, level};
    return rate;
  }

  // If the strategy is bounded in the ratio, a gap in the bids can be too wide
  // for any density. The rule would bridge it with a jump in the types.
  void check_reach(const Cells& cells, std::size_t first,
                   std::size_t count) const {
    Numbers type(count);
    for (std::size_t i = 0; i < count; ++i) type[i] = cells[first + i - 1].type;
    const Numbers most = strategy_(type, Numbers(count, 1e100 * unit_));
    for (std::size_t i = 0; i < count; ++i) {
      const Cell& cell = cells[first + i];
      if (!(most[i] < cell.bid)) continue;
      const double half = strategy_({type[i]}, {1e50 * unit_})[0];
      if (std::abs(most[i] - half) <= 1e-12 * (cell.bid - most[i])) {
        throw Unsolved{Unsolved::kOutOfReach, cell.rank};
      }
      return;
    }
  }

  const Strategy& strategy_;
  double unit_;
};

// Cuts each cell j after the first into parts(j) of one width.
template <typename Parts>
Cells split(const Cells& cells, Parts parts, const Workers& workers) {
  std::vector<int> counts(cells.size(), 1);
  for (std::size_t j = 1; j < cells.size(); ++j) {
    if (j % kCellsPerPoll == 0) workers.poll();
    counts[j] = parts(j);
  }
  Cells out;
  out.reserve(std::accumulate(counts.begin(), counts.end(), std::size_t{0}));
  out.push_back(cells[0]);
  for (std::size_t j = 1; j < cells.size(); ++j) {
    if (j % kCellsPerPoll == 0) workers.poll();
    const int count = counts[j];
    Cell part = cells[j];
    part.rise /= count;
    for (int k = 1; k < count; ++k) {
      const double rank =
          cells[j - 1].rank * std::exp(width(cells, j) * k / count);
      out.push_back({rank, part.bid, part.rise, false});
    }
    out.push_back(part);
  }
  return out;
}

Cells refine(const Marcher& marcher, Cells cells, double tolerance,
             const Workers& workers, TypePath& path) {
  const std::size_t most = 2 * cells.size() + 200000;
  for (int round = 0;; ++round) {
    Cells fine = split(
        cells, [](std::size_t) { return 2; }, workers);
    marcher.march(fine);
    const double range = std::max(fine.back().type - fine[0].type, 1e-300);
    const auto error = [&](std::size_t j) {
      return (cells[j].type - fine[2 * j].type) / range;
    };
    path.error = 0;
    for (std::size_t j = 1; j < cells.size(); ++j) {
      if (cells[j].ends_bid && std::abs(error(j)) > path.error) {
        path.error = std::abs(error(j));
        path.worst_at = cells[j].rank;
      }
    }
    if (path.error <= tolerance || round == 12) return fine;

    // A cell may add as much error as it lets die away.
    const auto parts = [&](std::size_t j) {
      const double kept = std::exp(-cells[j].rate * width(cells, j));
      const double added = std::abs(error(j) - kept * error(j - 1));
      return added > 0.5 * tolerance * (1 - kept) ? 4 : 1;
    };
    Cells next = split(cells, parts, workers);
    if (next.size() > most) return fine;
    cells.swap(next);
    marcher.march(cells);
  }
}

// The rise in type that matches that from the lowest bid to `middle`, or that
// in the bids if there is none.
double type_scale(const Strategy& strategy, double start, double middle,
                  double spread) {
  try {
    const double unit = first_reach(strategy, {start, 1, 1}, middle, spread, 0);
    return unit > 0 ? unit : spread;
  } catch (const Unsolved&) {
    return spread;
  }
}

}  // namespace

TypePath solve_game(const Strategy& strategy, Span<double> sorted,
                    std::optional<double> lower, double tolerance,
                    const Workers& workers) {
  const std::size_t n = sorted.size();
  const double least = sorted[0];
  const double middle = sorted[n / 2] > least ? sorted[n / 2] : sorted[n - 1];
  const double spread = middle > least ? middle - least : 1;
  const double start = lower ? *lower : lowest_type(strategy, least, spread);
  const double unit = type_scale(strategy, start, middle, spread);

  Cells cells;
  cells.reserve(n);
  for (std::size_t j = 0; j < n; ++j) {
    if (j % kCellsPerPoll == 0) workers.poll();
    const double step = j > 0 ? sorted[j] - sorted[j - 1] : 0;
    cells.push_back({static_cast<double>(j + 1) / static_cast<double>(n),
                     sorted[j], unit * (step / spread), true});
  }
  cells[0].type = start;
  if (lower) {
    const double slack = 1e-9 * (spread + std::abs(least));
    if (strategy({start}, {0})[0] > least + slack) {
      throw Unsolved{Unsolved::kOutOfReach, 0};
    }
    // Where L is linear in u, the ratio is its rise.
    cells[0].type +=
        first_reach(strategy, {start, 1, 1}, least, unit, cells[0].rank);
  }

  const Marcher marcher(strategy, unit);
  marcher.march(cells);
  TypePath path;
  if (std::isfinite(tolerance)) {
    cells = refine(marcher, std::move(cells), tolerance, workers, path);
  }
  for (Numbers* field : {&path.rank, &path.type, &path.rate}) {
    field->reserve(cells.size() + 1);
  }
  path.at_bids.reserve(n);
  path.rank.push_back(0);
  path.type.push_back(start);
  for (const Cell& cell : cells) {
    if (path.rank.size() % kCellsPerPoll == 0) workers.poll();
    path.rank.push_back(cell.rank);
    path.type.push_back(cell.type);
    path.rate.push_back(cell.rate);
    if (cell.ends_bid) path.at_bids.push_back(cell.type);
  }
  return path;
}

}  // namespace iqauction
