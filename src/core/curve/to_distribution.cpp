#include "core/curve/to_distribution.h"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace iqauction {
namespace {

// Values against increasing ranks: one more rank than values for steps, and as
// many for a line through points.
struct Ranked {
  std::vector<double> rank;
  std::vector<double> value;
};

// From ranks and values to distances and signed values, or back.
Ranked turned(Span<double> rank, Span<double> value, const Rules& rules) {
  if (rules.is_sale()) return {copy_of(rank), copy_of(value)};
  Ranked out{std::vector<double>(rank.size()),
             std::vector<double>(value.size())};
  std::transform(rank.begin(), rank.end(), out.rank.rbegin(),
                 [](double x) { return 1 - x; });
  std::transform(value.begin(), value.end(), out.value.rbegin(),
                 std::negate<>());
  return out;
}

Ladder signed_ladder(Span<double> rank, Span<double> value,
                     const Rules& rules) {
  Ranked as_sale = turned(rank, value, rules);
  make_rising(as_sale.value);
  return {std::move(as_sale.value), std::move(as_sale.rank)};
}

// Steps for all the types that bid.
Ranked whole_steps(const Curve& curve, const Tails& tails) {
  const Rules& rules = curve.rules;
  Ranked own = turned(curve.rank, curve.value, rules);
  const Interval bids = curve.bid_range();
  const SignedSteps filled =
      fill_tails({std::move(own.rank), std::move(own.value)},
                 rules.is_sale() ? bids.low : -bids.high, curve, tails);
  return turned(filled.distance, filled.value, rules);
}

// Each step is a vertical line in the plot of ranks against values.
Ranked step_outline(const Ranked& steps) {
  Ranked outline;
  for (std::size_t i = 0; i < steps.value.size(); ++i) {
    outline.rank.insert(outline.rank.end(), {steps.rank[i], steps.rank[i + 1]});
    outline.value.insert(outline.value.end(), 2, steps.value[i]);
  }
  return outline;
}

// `outline` with the smooth curve in place of the steps of its core.
Ranked smooth_outline(const Ranked& outline, const SmoothCurve& curve) {
  const Interval core = ends(curve.core().rank);
  const Interval stepped = ends(curve.core().value);
  const std::vector<double> knot = even_grid(core.low, core.high, 400);
  // Debiasing can overshoot at an end of a small sample. Sorting moves that to
  // where it belongs; a running maximum would hand it to all stronger types.
  std::vector<double> at_knot =
      each_of(knot, [&](double at) { return curve.core_quantile(at); });
  if (!std::is_sorted(at_knot.begin(), at_knot.end())) {
    std::stable_sort(at_knot.begin(), at_knot.end());
  }
  const std::vector<double> rank = even_grid(core.low, core.high, 1200);
  std::vector<double> value(rank.size());
  interpolate(knot, at_knot, rank, value.data());

  // The first and last points stay, in case the ends were trimmed.
  Ranked out;
  out.rank.reserve(rank.size() + outline.rank.size() + 2);
  out.value.reserve(out.rank.capacity());
  const std::size_t low =
      std::max<std::size_t>(count_below(outline.rank, core.low + kRankFuzz), 1);
  for (std::size_t i = 0; i < low; ++i) {
    out.rank.push_back(std::min(outline.rank[i], core.low));
    out.value.push_back(outline.value[i] < stepped.low ? outline.value[i]
                                                       : value[0]);
  }
  out.rank.insert(out.rank.end(), rank.begin(), rank.end());
  out.value.insert(out.value.end(), value.begin(), value.end());
  const std::size_t size = outline.rank.size();
  const std::size_t high =
      std::min(count_through(outline.rank, core.high - kRankFuzz), size - 1);
  for (std::size_t i = high; i < size; ++i) {
    out.rank.push_back(std::max(outline.rank[i], core.high));
    out.value.push_back(outline.value[i] > stepped.high ? outline.value[i]
                                                        : value.back());
  }
  return out;
}

// Weak types that were filled in rise straight to the smooth curve. Any jump
// among them would pass for a best reserve.
void ramp_weakest(Ranked& outline, const Curve& curve) {
  const Rules& rules = curve.rules;
  const std::size_t size = outline.rank.size();
  const auto place = [&](std::size_t k) {
    return rules.is_sale() ? k : size - 1 - k;
  };
  const auto distance = [&](std::size_t k) {
    return rules.flip(outline.rank[place(k)]);
  };
  const double from =
      rules.flip(rules.is_sale() ? curve.rank[0] : curve.rank.back());
  if (from <= distance(0) + kRankFuzz) return;
  std::size_t last = 0;
  while (last + 1 < size && distance(last + 1) < from + kRankFuzz) ++last;
  const std::vector<double> x{distance(0), distance(last)};
  const std::vector<double> y{outline.value[place(0)],
                              outline.value[place(last)]};
  for (std::size_t k = 0; k <= last; ++k) {
    outline.value[place(k)] = interpolate_last(x, y, distance(k));
  }
}

}  // namespace

Types types_along(Span<double> rank, Span<double> value, const Rules& rules) {
  std::vector<double> edge(rank.size() + 1, rank[0]);
  std::vector<double> mean(rank.size(), value[0]);
  std::size_t size = 0;
  for (std::size_t i = 1; i < rank.size(); ++i) {
    if (rank[i] <= rank[i - 1]) continue;
    mean[size] = (value[i - 1] + value[i]) / 2;
    edge[++size] = rank[i];
  }
  size = std::max<std::size_t>(size, 1);
  return {signed_ladder({edge.data(), size + 1}, {mean.data(), size}, rules),
          signed_ladder(rank, value, rules)};
}

ValueDistribution to_distribution(const Curve& curve, const Tails& tails,
                                  const std::optional<Smoother>& smoother) {
  const Rules& rules = curve.rules;
  const Ranked steps = whole_steps(curve, tails);
  Ranked outline = step_outline(steps);
  const Types raw{signed_ladder(steps.rank, steps.value, rules),
                  signed_ladder(outline.rank, outline.value, rules)};
  if (!smoother) return {rules, raw, std::nullopt, std::nullopt};
  const SmoothCurve smooth(without_weakest(curve, tails.unseen), *smoother);
  outline = smooth_outline(outline, smooth);
  ramp_weakest(outline, smooth.steps());
  return {rules, types_along(outline.rank, outline.value, rules), raw,
          std::nullopt};
}

}  // namespace iqauction
