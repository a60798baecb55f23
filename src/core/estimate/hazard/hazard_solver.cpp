#include "core/estimate/hazard/hazard_solver.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

namespace iqauction {
namespace {

constexpr std::size_t kMaxWindow = 8192;  // Bins solved at once.
constexpr std::size_t kBinsPerPoll = 1 << 16;

// The levels from the end of the bin before up to `rank`, over which the bid
// is `bid` and the type rises by `rise` to `type`.
struct Bin {
  double rank;
  double bid;
  double rise;
  bool ends_bid;
  double type = 0;
  double rate = 0;
};

using Bins = std::vector<Bin>;

double width(const Bins& bins, std::size_t j) {
  return std::log1p((bins[j].rank - bins[j - 1].rank) / bins[j - 1].rank);
}

// How far across a bin's rise its mean type lies, if the gap to its limit
// falls by the factor exp(-decay).
double mean_share(double decay) {
  if (decay < 1e-3) return 0.5 + decay / 12;
  return -1 / std::expm1(-decay) - 1 / decay;
}

class Marcher {
 public:
  Marcher(const Strategy& strategy, double unit)
      : strategy_(strategy), unit_(unit) {}

  // Solves all bins after the first, starting from their rises. The window
  // halves when Newton's method fails; a lone bin is solved by a search.
  void march(Bins& bins) const {
    std::size_t window = kMaxWindow;
    for (std::size_t first = 1; first < bins.size();) {
      window = std::min(window, bins.size() - first);
      if (!newton(bins, first, window)) {
        if (window > 1) {
          window /= 2;
          continue;
        }
        search(bins, first);
      }
      check_extent(bins, first, window);
      first += window;
      window = std::min(2 * window, kMaxWindow);
    }
  }

 private:
  bool newton(Bins& bins, std::size_t first, std::size_t count) const {
    Numbers rise(count);
    Numbers span(count);
    Numbers share(count, 0.5);
    Numbers type(count);
    Numbers ratio(count);
    for (std::size_t i = 0; i < count; ++i) {
      rise[i] = bins[first + i].rise;
      span[i] = width(bins, first + i);
    }
    for (int round = 0; round < 25; ++round) {
      double start = bins[first - 1].type;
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
        Bin& bin = bins[first + i];
        bin.rate = a1 / a2;
        // Held at last, lest noise in the slopes keep the steps from settling.
        const double next =
            round < 15 ? mean_share(bin.rate * span[i]) : share[i];
        const double excess =
            at.bid[i] - bin.bid + a1 * (moved + (next - share[i]) * rise[i]);
        double step = -excess / (a1 * next + a2 / span[i]);
        const double noise = std::abs(type[i]) + std::abs(bin.bid) / a1;
        settled =
            settled && std::abs(moved + step) <= 1e-8 * unit_ + 1e-14 * noise;
        if (rise[i] + step < 0) step = -0.9 * rise[i];
        share[i] = next;
        rise[i] += step;
        moved += step;
      }
      if (!settled) continue;
      for (std::size_t i = 0; i < count; ++i) {
        bins[first + i].rise = rise[i];
        bins[first + i].type = bins[first + i - 1].type + rise[i];
      }
      return true;
    }
    return false;
  }

  void search(Bins& bins, std::size_t j) const {
    Bin& bin = bins[j];
    Ray ray{bins[j - 1].type, 0.5, width(bins, j)};
    bin.rate = j > 1 ? rate_at(ray, bins[j - 1].rise, bin.rank) : 1;
    for (int round = 0; round < 3; ++round) {
      ray.share = mean_share(bin.rate * ray.width);
      try {
        bin.rise = first_extent(strategy_, ray, bin.bid, unit_, bin.rank);
      } catch (const Unsolved&) {
        // A strategy that falls here is the better explanation.
        rate_at(ray, 1e-3 * unit_ * ray.width, bin.rank);
        throw;
      }
      bin.rate = rate_at(ray, bin.rise, bin.rank);
    }
    bin.type = ray.type + bin.rise;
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
      throw Unsolved{Unsolved::kOutOfRange, level};
    }
    if (at.by_type[0] <= 0) throw Unsolved{Unsolved::kFallsInType, level};
    if (at.by_ratio[0] <= 0) throw Unsolved{Unsolved::kFallsInRatio, level};
    return rate;
  }

  // If the strategy is bounded in the ratio, a gap in the bids can be too wide
  // for any density. The rule would bridge it with a jump in the types.
  void check_extent(const Bins& bins, std::size_t first,
                    std::size_t count) const {
    Numbers type(count);
    for (std::size_t i = 0; i < count; ++i) type[i] = bins[first + i - 1].type;
    const Numbers most = strategy_(type, Numbers(count, 1e100 * unit_));
    for (std::size_t i = 0; i < count; ++i) {
      const Bin& bin = bins[first + i];
      if (!(most[i] < bin.bid)) continue;
      const double half = strategy_({type[i]}, {1e50 * unit_})[0];
      if (std::abs(most[i] - half) <= 1e-12 * (bin.bid - most[i])) {
        throw Unsolved{Unsolved::kOutOfRange, bin.rank};
      }
      return;
    }
  }

  const Strategy& strategy_;
  double unit_;
};

// Cuts each bin j after the first into parts(j) of one width.
template <typename Parts>
Bins split(const Bins& bins, Parts parts, const Workers& workers) {
  std::vector<int> counts(bins.size(), 1);
  for (std::size_t j = 1; j < bins.size(); ++j) {
    if (j % kBinsPerPoll == 0) workers.poll();
    counts[j] = parts(j);
  }
  Bins out;
  out.reserve(std::accumulate(counts.begin(), counts.end(), std::size_t{0}));
  out.push_back(bins[0]);
  for (std::size_t j = 1; j < bins.size(); ++j) {
    if (j % kBinsPerPoll == 0) workers.poll();
    const int count = counts[j];
    Bin part = bins[j];
    part.rise /= count;
    for (int k = 1; k < count; ++k) {
      const double rank =
          bins[j - 1].rank * std::exp(width(bins, j) * k / count);
      out.push_back({rank, part.bid, part.rise, false});
    }
    out.push_back(part);
  }
  return out;
}

Bins refine(const Marcher& marcher, Bins bins, double tolerance,
            const Workers& workers, TypePath& path) {
  const std::size_t most = 2 * bins.size() + 200000;
  for (int round = 0;; ++round) {
    Bins fine = split(
        bins, [](std::size_t) { return 2; }, workers);
    marcher.march(fine);
    const double range = std::max(fine.back().type - fine[0].type, 1e-300);
    const auto error = [&](std::size_t j) {
      return (bins[j].type - fine[2 * j].type) / range;
    };
    path.error = 0;
    for (std::size_t j = 1; j < bins.size(); ++j) {
      if (bins[j].ends_bid && std::abs(error(j)) > path.error) {
        path.error = std::abs(error(j));
        path.worst_at = bins[j].rank;
      }
    }
    if (path.error <= tolerance || round == 12) return fine;

    // A bin may add as much error as it lets die away.
    const auto parts = [&](std::size_t j) {
      const double kept = std::exp(-bins[j].rate * width(bins, j));
      const double added = std::abs(error(j) - kept * error(j - 1));
      return added > 0.5 * tolerance * (1 - kept) ? 4 : 1;
    };
    Bins next = split(bins, parts, workers);
    if (next.size() > most) return fine;
    bins.swap(next);
    marcher.march(bins);
  }
}

// The rise in type that matches that from the lowest bid to `middle`, or that
// in the bids if there is none.
double type_scale(const Strategy& strategy, double start, double middle,
                  double spread) {
  try {
    const double unit =
        first_extent(strategy, {start, 1, 1}, middle, spread, 0);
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

  Bins bins;
  bins.reserve(n);
  for (std::size_t j = 0; j < n; ++j) {
    if (j % kBinsPerPoll == 0) workers.poll();
    const double step = j > 0 ? sorted[j] - sorted[j - 1] : 0;
    bins.push_back({static_cast<double>(j + 1) / static_cast<double>(n),
                    sorted[j], unit * (step / spread), true});
  }
  bins[0].type = start;
  if (lower) {
    const double slack = 1e-9 * (spread + std::abs(least));
    if (strategy({start}, {0})[0] > least + slack) {
      throw Unsolved{Unsolved::kOutOfRange, 0};
    }
    // Where L is linear in u, the ratio is its rise.
    bins[0].type +=
        first_extent(strategy, {start, 1, 1}, least, unit, bins[0].rank);
  }

  const Marcher marcher(strategy, unit);
  marcher.march(bins);
  TypePath path;
  if (std::isfinite(tolerance)) {
    bins = refine(marcher, std::move(bins), tolerance, workers, path);
  }
  for (Numbers* field : {&path.rank, &path.type, &path.rate}) {
    field->reserve(bins.size() + 1);
  }
  path.at_bids.reserve(n);
  path.rank.push_back(0);
  path.type.push_back(start);
  for (const Bin& bin : bins) {
    if (path.rank.size() % kBinsPerPoll == 0) workers.poll();
    path.rank.push_back(bin.rank);
    path.type.push_back(bin.type);
    path.rate.push_back(bin.rate);
    if (bin.ends_bid) path.at_bids.push_back(bin.type);
  }
  return path;
}

}  // namespace iqauction
