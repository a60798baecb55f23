#include "core/curve/pilot.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/base/penalized.h"
#include "core/base/special.h"
#include "core/equilibrium/symmetric.h"

namespace iqauction {
namespace {

constexpr std::size_t kSegments = 20;
constexpr std::size_t kSplines = kSegments + 3;
constexpr std::size_t kColumns = kSplines + 2;

// The cubic B-splines over `range` that are not zero at `rank`, and the two
// tail terms.
class RankBasis {
 public:
  RankBasis(Interval range, double rank) {
    const double along =
        kSegments * std::clamp((rank - range.low) / range.width(), 0.0, 1.0);
    const auto first =
        along < kSegments ? static_cast<std::size_t>(along) : kSegments - 1;
    const double t = along - static_cast<double>(first);
    const double s = 1 - t;
    column_ = {first, first + 1, first + 2, first + 3, kSplines, kSplines + 1};
    entry_ = {s * s * s / 6,
              2.0 / 3 - t * t * (1 - t / 2),
              2.0 / 3 - s * s * (1 - s / 2),
              t * t * t / 6,
              std::log(rank),
              std::log1p(-rank)};
  }

  double times(Span<double> coef) const {
    double sum = 0;
    for (std::size_t j = 0; j < kEntries; ++j)
      sum += entry_[j] * coef[column_[j]];
    return sum;
  }

  void add_to(double* row, double factor) const {
    for (std::size_t j = 0; j < kEntries; ++j)
      row[column_[j]] += factor * entry_[j];
  }

 private:
  static constexpr std::size_t kEntries = 6;
  std::array<std::size_t, kEntries> column_{};
  std::array<double, kEntries> entry_{};
};

// The penalty on the splines' roughness, and a weak prior that keeps tiny
// samples sane.
Penalty spline_penalty() {
  const auto squares = [](const std::vector<double>& difference) {
    std::vector<double> matrix(kColumns * kColumns);
    for (std::size_t i = 0; i + difference.size() <= kSplines; ++i) {
      for (std::size_t a = 0; a < difference.size(); ++a) {
        for (std::size_t b = 0; b < difference.size(); ++b) {
          matrix[(i + a) * kColumns + i + b] += difference[a] * difference[b];
        }
      }
    }
    return matrix;
  };
  Penalty penalty{
      squares({-1, 1}), squares({1, -2, 1}), kSplines - 2,
      each_of(even_grid(-2, 6, 32), [](double x) { return std::pow(10, x); })};
  for (std::size_t j = kSplines; j < kColumns; ++j) {
    penalty.prior[j * kColumns + j] = 2;
  }
  return penalty;
}

std::vector<double> fit_spline(Span<double> x, std::vector<double> y,
                               Span<double> precision, const Penalty& penalty) {
  const double level =
      std::accumulate(y.begin(), y.end(), 0.0) / static_cast<double>(y.size());
  for (double& item : y) item -= level;
  std::vector<double> coef = fit_penalized(x, y, precision, penalty);
  for (std::size_t j = 0; j < kSplines; ++j) coef[j] += level;
  return coef;
}

// The distinct bids of the curve's sketch. A run of equal ones stands at its
// middle, so that no spacing is zero.
Sketch distinct_bids(const Curve& curve, Span<double> bid) {
  const Span<double> position = curve.sketch_position;
  const std::size_t last = count_through(position, curve.edge.back());
  Sketch distinct;
  std::size_t start = count_through(position, curve.edge[0]);
  for (std::size_t i = start; i < last; ++i) {
    if (i + 1 < last && !(bid[i + 1] > bid[i])) continue;
    distinct.position.push_back((position[start] + position[i]) / 2);
    distinct.bid.push_back(bid[i]);
    start = i + 1;
  }
  return distinct;
}

// A responding cell's own bids do not show how its values bend. So the pilot
// sees those that symmetric, independent bidders with these values would make.
Column telling_bids(const Curve& curve) {
  if (!curve.responding) return curve.sketch_bid;
  const StepEquilibrium equilibrium = StepEquilibrium::from_ranks(
      curve.rules, curve.rank, curve.raw, curve.bid_range());
  std::vector<double> bids =
      each_of(curve.sketch_position, [&](double position) {
        return equilibrium.bid_at_rank(position / curve.n);
      });
  make_rising(bids);
  std::vector<double> kept;
  for (std::size_t i = 0; i < bids.size(); ++i) {
    if (curve.has_rank(curve.sketch_position[i] / curve.n))
      kept.push_back(bids[i]);
  }
  make_distinct(kept);
  return kept.size() > 3 ? Column(std::move(bids)) : curve.sketch_bid;
}

// The positions that bound the bins, which narrow towards the ends, where B'
// changes fastest.
std::vector<std::size_t> bin_bounds(const Curve& curve, Span<double> position) {
  Interval span = ends(position);
  (curve.rules.is_sale() ? span.high : span.low) -=
      curve.rules.sign() * end_margin(curve) * curve.count_kept();
  const auto bins = static_cast<std::size_t>(
      std::clamp(std::nearbyint(span.width() / 8), 2.0, 80.0));
  std::vector<std::size_t> bounds;
  double block = 0;
  for (std::size_t i = 0; i <= bins; ++i) {
    const double wanted = span.low + span.width() * cosine_spaced(i, bins);
    const double before =
        std::exchange(block, std::floor((wanted - span.low) / 4));
    const std::size_t bound =
        std::max<std::size_t>(count_through(position, wanted), 1) - 1;
    if (i == 0 || (block > before && bound != bounds.back()))
      bounds.push_back(bound);
  }
  if (bounds.size() < 3) {
    bounds.resize(position.size());
    std::iota(bounds.begin(), bounds.end(), std::size_t{0});
  }
  return bounds;
}

// Unbiased estimates `y` of log B' at levels `rank`, from the weakest type on.
struct Spacings {
  std::vector<double> rank;
  std::vector<double> y;
  std::vector<double> precision;
};

Spacings bid_spacings(const Curve& curve) {
  const Sketch sketch = distinct_bids(curve, telling_bids(curve));
  if (sketch.bid.size() < 2) {
    throw std::runtime_error("There are too few different bids to smooth.");
  }
  const std::vector<std::size_t> bounds = bin_bounds(curve, sketch.position);
  const Rules& rules = curve.rules;
  Spacings out;
  for (std::size_t k = 1; k < bounds.size(); ++k) {
    const std::size_t bin = rules.is_sale() ? k : bounds.size() - k;
    const std::size_t from = bounds[bin - 1];
    const std::size_t to = bounds[bin];
    const double count = sketch.position[to] - sketch.position[from];
    const double rank =
        rules.value_rank((sketch.position[to] - count / 2) / (curve.n + 1));
    const double spacing = (sketch.bid[to] - sketch.bid[from]) * (curve.n + 1);
    out.rank.push_back(rank);
    out.y.push_back(std::log(spacing * rules.sampling_rate(rank)) -
                    digamma(count));
    out.precision.push_back(1 / trigamma(count));
  }
  return out;
}

// Bids pile up at a reserve price: B' falls to zero there by this factor.
double reserve_damping(const Rules& rules, double rank) {
  if (rules.screened == 0) return 1;
  return 1 - std::pow(rules.screened / rules.flip(rank), rules.rivals + 1);
}

std::vector<double> fit_bid_slope(const Rules& rules, Interval range,
                                  const Spacings& spacings,
                                  const Penalty& penalty) {
  std::vector<double> y = spacings.y;
  std::vector<double> x(y.size() * kColumns);
  for (std::size_t i = 0; i < y.size(); ++i) {
    RankBasis(range, spacings.rank[i]).add_to(&x[i * kColumns], 1);
    y[i] -= std::log(reserve_damping(rules, spacings.rank[i]));
  }
  return fit_spline(x, y, spacings.precision, penalty);
}

// The coefficients of log Q', from those of log B'. Differentiating that spline
// would be noisy, and might not give an increasing Q. But B' is a weighted mean
// of Q' over the weaker types, so Gauss-Newton steps can fit Q' to the
// spacings.
std::vector<double> fit_value_slope(const Rules& rules, Interval range,
                                    const Spacings& spacings,
                                    const Penalty& penalty,
                                    std::vector<double> coef) {
  const std::size_t bins = spacings.y.size();
  const auto height = [&](double at) {
    return rules.log_win(at) + std::log(at);
  };
  std::vector<RankBasis> node;  // Where each bin's weight has its mean.
  std::vector<double> decay;  // What a bin leaves of the earlier ones' weight.
  std::vector<double> total;  // The sum of all weights.
  double before = rules.screened;
  for (const double rank : spacings.rank) {
    const double distance = rules.flip(rank);
    const double power = distance / std::abs(rules.lever(rank)) + 1;
    const double ratio = before / distance;
    const double mean = distance * power / (power + 1) *
                        (1 - std::pow(ratio, power + 1)) /
                        (1 - std::pow(ratio, power));
    node.emplace_back(range, rules.flip(mean));
    decay.push_back(std::exp(std::min(height(before) - height(distance), 0.0)));
    total.push_back(1 - 1 / power);
    before = distance;
  }
  std::vector<double> jacobian(bins * kColumns);
  std::vector<double> working(bins);
  for (int step = 0; step < 4; ++step) {
    double slope = 0;
    std::array<double, kColumns> row{};
    for (std::size_t i = 0; i < bins; ++i) {
      const double gain = (1 - decay[i]) * std::exp(node[i].times(coef));
      slope = decay[i] * slope + gain;
      for (double& entry : row) entry *= decay[i];
      node[i].add_to(row.data(), gain);
      working[i] = spacings.y[i] - std::log(total[i] * slope);
      for (std::size_t j = 0; j < kColumns; ++j) {
        jacobian[i * kColumns + j] = row[j] / slope;
        working[i] += jacobian[i * kColumns + j] * coef[j];
      }
    }
    std::vector<double> move =
        fit_spline(jacobian, working, spacings.precision, penalty);
    for (std::size_t j = 0; j < kColumns; ++j) move[j] -= coef[j];
    double largest = 1;
    for (const RankBasis& at : node)
      largest = std::max(largest, std::abs(at.times(move)));
    for (std::size_t j = 0; j < kColumns; ++j) coef[j] += move[j] / largest;
  }
  return coef;
}

}  // namespace

double Pilot::gain(std::size_t i) const {
  const auto over = [this](std::size_t bin) {
    return (value[bin + 1] - value[bin]) / (rank[bin + 1] - rank[bin]);
  };
  return (over(std::max<std::size_t>(i, 1) - 1) +
          over(std::min(i, kPilotBins - 1))) /
         2;
}

double end_margin(const Curve& curve) { return 0.25 / std::sqrt(curve.n); }

Pilot fit_pilot(const Curve& curve) {
  const Rules& rules = curve.rules;
  const Interval range = ends(curve.rank);
  const double step = range.width() / kPilotBins;
  const Spacings spacings = bid_spacings(curve);
  const Penalty penalty = spline_penalty();
  const std::vector<double> bid_coef =
      fit_bid_slope(rules, range, spacings, penalty);
  const std::vector<double> value_coef =
      fit_value_slope(rules, range, spacings, penalty, bid_coef);

  Pilot pilot;
  pilot.rank = even_grid(range.low, range.high, kPilotBins);
  const std::vector<double> gain =
      each_of(pilot.rank.part(1, kPilotBins + 1), [&](double rank) {
        return std::exp(RankBasis(range, rank - step / 2).times(value_coef));
      });
  // Next to near ties a gain could vanish in the rounding of their sum.
  const double least = 1e-12 * std::accumulate(gain.begin(), gain.end(), 0.0);
  std::vector<double> value{0};
  for (const double own : gain)
    value.push_back(value.back() + step * std::max(own, least));
  pilot.value = std::move(value);

  // The slope may be infinite at an end, so stop a little short of it.
  const Interval inner{range.low + step / 8, range.high - step / 8};
  std::vector<double> slope;
  std::vector<double> spacing;
  for (const double rank : pilot.rank) {
    const double at = inner.clamp(rank);
    slope.push_back(std::exp(RankBasis(range, at).times(bid_coef)) *
                    reserve_damping(rules, at));
    spacing.push_back(slope.back() / rules.sampling_rate(at));
  }
  pilot.slope = std::move(slope);
  pilot.spacing = std::move(spacing);
  pilot.share =
      each_of(pilot.rank, [&](double at) { return rules.sample_rank(at); });
  pilot.lever = each_of(pilot.rank, [&](double at) { return rules.lever(at); });
  return pilot;
}

}  // namespace iqauction
