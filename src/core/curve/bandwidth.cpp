#include "core/curve/bandwidth.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iqauction {
namespace {

constexpr std::size_t kLevelGaps = 40;
constexpr int kNarrowings = 21;

// Whether the `high` end of the curve, or else its low one, is next to the rank
// that never wins. There the steps are precise, and a window can shrink to
// nothing.
bool is_anchored(const Curve& curve, bool high) {
  const double edge = high ? curve.edge.back() : curve.edge[0];
  return high != curve.rules.is_sale() &&
         curve.rules.flip(edge / curve.n) < 0.01;
}

// The error of a smoothed quantile under the pilot.
class QuantileErrors {
 public:
  QuantileErrors(const Pilot& pilot, int power, double n)
      : pilot_(pilot), kernel_(power), n_(n) {}

  WindowError operator()(double level, double centre, double bandwidth) {
    const std::size_t first =
        RankWindow(kernel_, level, centre, bandwidth, false)
            .spread_near(pilot_.rank, weights_);
    double mean = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      mean +=
          weights_[i] * (pilot_.value[first + i] + pilot_.value[first + i + 1]);
    }
    return {mean / 2 - interpolate_last(pilot_.rank, pilot_.value, level),
            influence_variance(pilot_.levels(), first, weights_) / n_};
  }

 private:
  const Pilot& pilot_;
  Kernel kernel_;
  double n_;
  std::vector<double> weights_;
};

struct Plan {
  std::vector<double> knot;
  std::vector<double> bandwidth;
};

// Ends a plan at `centre` with the bandwidth `extent`; `inwards` is 1 at the
// low end and -1 at the high one. Neighbours give way so that the bandwidth
// never changes faster than the level.
Plan ended(const Plan& plan, double centre, double extent, double inwards) {
  Plan out;
  for (std::size_t i = 0; i < plan.knot.size(); ++i) {
    const double distance = inwards * (plan.knot[i] - centre);
    if (distance <= 1e-9) continue;
    out.knot.push_back(plan.knot[i]);
    out.bandwidth.push_back(
        std::clamp(plan.bandwidth[i], extent - distance, extent + distance));
  }
  out.knot.insert(inwards > 0 ? out.knot.begin() : out.knot.end(), centre);
  out.bandwidth.insert(
      inwards > 0 ? out.bandwidth.begin() : out.bandwidth.end(), extent);
  return out;
}

}  // namespace

std::vector<double> window_risks(const std::vector<WindowError>& errors) {
  std::vector<double> risks;
  double bias = 0;
  for (const WindowError& error : errors) {
    bias = std::max(bias, error.bias * error.bias);
    risks.push_back(bias + error.variance);
  }
  return risks;
}

std::size_t least_of(Span<double> x) {
  return static_cast<std::size_t>(std::min_element(x.begin(), x.end()) -
                                  x.begin());
}

std::vector<double> limit_change(Span<double> x, Span<double> h, double rate) {
  std::vector<double> out(x.size());
  double least = kInfinity;
  for (std::size_t i = 0; i < x.size(); ++i) {
    least = std::min(least, h[i] - rate * x[i]);
    out[i] = least + rate * x[i];
  }
  least = kInfinity;
  for (std::size_t i = x.size(); i-- > 0;) {
    least = std::min(least, h[i] + rate * x[i]);
    out[i] = std::min(out[i], least - rate * x[i]);
  }
  return out;
}

Smoother fixed_smoother(const Curve& core, double h) {
  const Interval range = ends(core.rank);
  h = std::min(h, range.width() / 2);
  const Column knot(std::vector<double>{range.low, range.low + h,
                                        std::max(range.low + h, range.high - h),
                                        range.high});
  const Column bandwidth(std::vector<double>{0, h, h, 0});
  const std::size_t first = is_anchored(core, false) ? 0 : 1;
  const std::size_t last = is_anchored(core, true) ? 4 : 3;
  return {knot.cut(first, last), bandwidth.cut(first, last)};
}

Smoother plugin_smoother(const Curve& core, const Pilot& pilot, int power) {
  const Interval range = ends(core.rank);
  const double width = range.width();
  const Interval clear{
      is_anchored(core, false) ? range.low : core.kept_rank(end_margin(core)),
      is_anchored(core, true) ? range.high
                              : core.kept_rank(1 - end_margin(core))};
  std::vector<double> choices;
  for (int k = kNarrowings; k >= 0; --k)
    choices.push_back(width * 0.5 * std::pow(1.2, -k));
  const std::vector<double> level =
      even_grid(range.low, range.high, kLevelGaps);
  const std::vector<double> room = each_of(level, [&](double at) {
    return std::max(std::min(at - clear.low, clear.high - at), 0.0);
  });

  QuantileErrors error(pilot, power, core.n);
  std::vector<WindowError> errors;
  std::vector<double> h;
  std::vector<double> risk;
  for (std::size_t j = 0; j < level.size(); ++j) {
    errors.clear();
    for (const double choice : choices) {
      errors.push_back(error(level[j], level[j], std::min(choice, room[j])));
      if (choice >= room[j]) break;
    }
    const std::vector<double> risks = window_risks(errors);
    const std::size_t best = least_of(risks);
    risk.push_back(risks[best]);
    // The optimum soars where the curvature happens to vanish, so its
    // neighbours hold it down. Those that an end held down have no say.
    h.push_back(choices[best] >= room[j] ? width : choices[best]);
  }
  Plan plan{level, limit_change(level, h, 0.5)};
  for (std::size_t j = 0; j < level.size(); ++j) {
    plan.bandwidth[j] = std::min(plan.bandwidth[j], room[j]);
  }

  // The curve runs straight to a free end, from the window with the least
  // geometric mean risk over the levels near that end.
  choices.resize(count_through(choices, 0.2 * width));
  for (const bool high : {false, true}) {
    if (is_anchored(core, high)) continue;
    const double inwards = high ? -1 : 1;
    const std::vector<double> centre = each_of(choices, [&](double extent) {
      return (high ? clear.high : clear.low) + inwards * extent;
    });
    std::vector<double> total(choices.size());
    for (std::size_t j = 0; j < level.size(); ++j) {
      if (std::abs(level[j] - (high ? range.high : range.low)) > 0.21 * width)
        continue;
      errors.clear();
      for (std::size_t i = 0; i < choices.size(); ++i) {
        errors.push_back(error(level[j], centre[i], choices[i]));
      }
      const std::vector<double> risks = window_risks(errors);
      for (std::size_t i = 0; i < choices.size(); ++i) {
        total[i] +=
            std::log(inwards * (level[j] - centre[i]) > 0 ? risk[j] : risks[i]);
      }
    }
    const std::size_t best = least_of(total);
    plan = ended(plan, centre[best], choices[best], inwards);
  }
  return {std::move(plan.knot), std::move(plan.bandwidth), power};
}

std::vector<double> reserve_bandwidths(const Smoother& smoother, double n) {
  const Span<double> knot = smoother.knot;
  std::vector<double> h = copy_of(smoother.bandwidth);
  const Interval span{knot[0] - h[0], knot.back() + h.back()};
  const double factor = std::max(1.0, 0.85 * std::pow(n, 4.0 / 45));
  for (std::size_t i = 0; i < h.size(); ++i) {
    h[i] = std::min({factor * h[i], knot[i] - span.low, span.high - knot[i]});
  }
  return limit_change(knot, h, 1);
}

}  // namespace iqauction
