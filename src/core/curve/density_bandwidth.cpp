#include "core/curve/density_bandwidth.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/curve/bandwidth.h"
#include "core/curve/density_linear.h"

namespace iqauction {
namespace {

// The pilot's levels at which bandwidths are chosen.
std::vector<std::size_t> density_knots() {
  std::vector<std::size_t> knots{0, 2};
  for (std::size_t i = 5; i < kPilotBins; i += 5) knots.push_back(i);
  knots.insert(knots.end(), {kPilotBins - 2, kPilotBins});
  return knots;
}

// The plan with the best of the widening bandwidths `choices(knot)` at each
// knot, for a local fit of `degree` whose bias counts `times` over.
template <typename Choices>
DensityPlan best_density_plan(const SmoothCurve& curve, const Pilot& pilot,
                              std::size_t degree, double times,
                              Choices choices) {
  const DensityWeights linear(
      pilot.rank, pilot.value, Kernel(curve.smoother().power), curve.smoother(),
      ends(pilot.rank), {1 / pilot.gain(0), 1 / pilot.gain(kPilotBins)});
  std::vector<double> weights(kPilotBins);
  std::vector<double> at;
  std::vector<double> h;
  for (const std::size_t knot : density_knots()) {
    const std::vector<double> tried = choices(knot);
    std::vector<WindowError> errors;
    for (const double bandwidth : tried) {
      const double mean =
          linear(degree, pilot.value[knot], bandwidth, weights.data());
      errors.push_back(
          {times * (mean - 1 / pilot.gain(knot)),
           influence_variance(pilot.levels(), 0, weights) / curve.steps().n});
    }
    h.push_back(tried[least_of(window_risks(errors))]);
    at.push_back(curve.core_quantile(pilot.rank[knot]));
  }
  // Neighbouring levels share out the noise in the pilot's curvature.
  for (int pass = 0; pass < 6; ++pass) {
    const std::vector<double> root =
        each_of(h, [](double x) { return std::sqrt(x); });
    for (std::size_t i = 1; i + 1 < h.size(); ++i) {
      h[i] = std::sqrt(root[i - 1] * root[i + 1]) * root[i];
    }
  }
  make_rising(at);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < at.size(); ++i) {
    if (i + 1 < at.size() && !(at[i + 1] > at[i])) continue;
    at[kept] = at[i];
    h[kept++] = h[i];
  }
  at.resize(kept);
  h = limit_change(each_of(at, [&](double x) { return x - at[0]; }), h, 2);
  return {std::move(at), std::move(h), false, degree > 1};
}

}  // namespace

DensityPlan plugin_density_plan(const SmoothCurve& curve, const Pilot& pilot) {
  const double widest = 0.6 * ends(pilot.value).width();
  return best_density_plan(curve, pilot, 1, 1, [&](std::size_t knot) {
    const double narrowest = std::min(
        0.02 * ends(pilot.rank).width() * pilot.gain(knot), widest / 4);
    return each_of(even_grid(std::log(narrowest), std::log(widest), 21),
                   [](double x) { return std::exp(x); });
  });
}

DensityPlan debiased_density_plan(const SmoothCurve& curve, const Pilot& pilot,
                                  const DensityPlan& plan) {
  return best_density_plan(curve, pilot, 2, 5, [&](std::size_t knot) {
    const double own = plan.bandwidth_at(curve.core_quantile(pilot.rank[knot]));
    return even_grid(0.75 * own, 1.35 * own, 6);
  });
}

}  // namespace iqauction
