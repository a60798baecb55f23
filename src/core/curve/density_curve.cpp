#include "core/curve/density_curve.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/curve/density.h"

namespace iqauction {

DensityCurve::DensityCurve(SmoothCurve smooth, DensityPlan plan)
    : smooth_(std::move(smooth)),
      plan_(std::move(plan)),
      kernel_(plan_.gaussian ? Kernel::kGaussian : smooth_.smoother().power),
      support_{smooth_.core_quantile(0), smooth_.core_quantile(1)} {
  const Curve& core = smooth_.core();
  const std::size_t first = count_below(core.raw, core.support.low);
  const std::size_t last = count_through(core.raw, core.support.high);
  if (first < last && support_.width() > 0)
    body_ = core.some_steps(first, last);
}

double DensityCurve::body_density(double at) const {
  if (!body_ || !support_.holds(at)) return 0;
  const StepFunction steps{body_->rank, body_->value};
  const double h = plan_.bandwidth_at(at);
  return plan_.debiased ? ValueWindow(kernel_, 2, support_, at, h).apply(steps)
                        : positive_density(steps, kernel_, support_, at, h);
}

// How far from an end a fixed bandwidth feels it.
double DensityCurve::end_zone() const {
  return plan_.bandwidth[0] * (plan_.gaussian ? 4 : 1);
}

// Where mass is added or taken. With one bandwidth only the ends are off, and
// the rest stays the paper's estimator.
double DensityCurve::taper(double at) const {
  if (!plan_.fixed) return 1;
  const double inside = std::min(at - support_.low, support_.high - at);
  const double near = std::max(1 - inside / end_zone(), 0.0);
  return near * near;
}

// The exact mass of the plain kernel estimate where the taper is zero.
double DensityCurve::interior_mass() const {
  const double h = plan_.bandwidth[0];
  const Interval zone{support_.low + end_zone(), support_.high - end_zone()};
  if (!body_ || !plan_.fixed || zone.low >= zone.high) return 0;
  double mass = 0;
  for (std::size_t i = 0; i < body_->size(); ++i) {
    const auto below = [&, value = support_.clamp(body_->value[i])](double x) {
      return kernel_.below((x - value) / h);
    };
    mass += (body_->rank[i + 1] - body_->rank[i]) *
            (below(zone.high) - below(zone.low));
  }
  return mass;
}

double DensityCurve::exact_mass() const {
  if (!body_ || plan_.plain) return 0;
  std::vector<double> breaks = even_grid(support_.low, support_.high, 64);
  for (const double step : even_grid(0, end_zone(), 16)) {
    breaks.insert(breaks.end(), {support_.low + step, support_.high - step});
  }
  if (!plan_.fixed)
    breaks.insert(breaks.end(), plan_.at.begin(), plan_.at.end());
  for (double& at : breaks) at = support_.clamp(at);
  make_distinct(breaks);
  Quadrature rule = gauss_rule(breaks);
  const std::vector<double> share =
      each_of(rule.at, [this](double at) { return taper(at); });
  for (std::size_t i = 0; i < share.size(); ++i) {
    rule.weight[i] *= share[i] > 0 ? body_density(rule.at[i]) : 0;
  }
  const double target = ends(body_->rank).width() - interior_mass();
  // The log of the mass is convex in the correction, so Newton's steps
  // converge.
  double correction = 0;
  for (int step = 0; step < 100; ++step) {
    double mass = 0;
    double slope = 0;
    for (std::size_t i = 0; i < share.size(); ++i) {
      const double own = rule.weight[i] * std::exp(correction * share[i]);
      mass += own;
      slope += own * share[i];
    }
    if (!(slope > 0 && target > 0)) break;
    const double move = std::log(target / mass) * mass / slope;
    correction += std::min(move, 20.0);
    if (std::abs(move) < 1e-12) break;
  }
  return correction;
}

Quadrature DensityCurve::rough_rule() const {
  std::vector<double> breaks =
      each_of(plan_.at, [this](double at) { return support_.clamp(at); });
  breaks.insert(breaks.end(), {support_.low, support_.high});
  make_distinct(breaks);
  Quadrature rule;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    rule.weight.push_back(breaks[i] - breaks[i - 1]);
    rule.at.push_back(breaks[i] - rule.weight.back() / 2);
  }
  return rule;
}

void DensityCurve::rescale() {
  if (!body_ || !is_rescaled()) return;
  const Quadrature rule = rough_rule();
  double mass = 0;
  for (std::size_t i = 0; i < rule.at.size(); ++i) {
    mass += rule.weight[i] * body_density(rule.at[i]);
  }
  plan_.mass = std::log(ends(body_->rank).width() / std::max(mass, 1e-300));
}

// Steps outside the body each get a plain kernel, cut off where values end and
// scaled to keep its mass.
double DensityCurve::stray_density(double at) const {
  const Curve& steps = smooth_.steps();
  const Interval range = smooth_.range();
  Interval bounds = steps.support;
  if (range.width() > 0 && steps.rank[0] != 0) bounds.low = range.low;
  if (range.width() > 0 && steps.rank.back() != 1) bounds.high = range.high;
  if (!bounds.holds(at)) return 0;

  double density = 0;
  // Clipped steps share a value, and so are taken together.
  const auto add = [&](std::size_t first, std::size_t last) {
    while (first < last) {
      const std::size_t end = std::clamp(
          count_through(steps.value, steps.value[first]), first + 1, last);
      const double value = bounds.clamp(steps.value[first]);
      const double h = plan_.bandwidth_at(value);
      if (std::abs(at - value) < kernel_.reach() * h) {
        const double inside = kernel_.below((bounds.high - value) / h) -
                              kernel_.below((bounds.low - value) / h);
        density +=
            std::max(kernel_.at(kernel_.shape(), (at - value) / h), 0.0) *
            (steps.rank[end] - steps.rank[first]) / (h * inside);
      }
      first = end;
    }
  };
  const Span<double> tops = steps.edge.part(1, steps.edge.size());
  const Interval body = body_ ? ends(body_->edge) : Interval{0, 0};
  add(0, count_through(tops, body.low));
  add(count_through(tops, body.high), steps.size());
  return density;
}

double DensityCurve::density(double at) const {
  const Curve& steps = smooth_.steps();
  if (plan_.plain && !std::isnan(at)) {
    at = std::clamp(at, -1e300, 1e300);
    return positive_density({steps.rank, steps.value}, kernel_,
                            {-kInfinity, kInfinity}, at,
                            plan_.bandwidth_at(at));
  }
  if (steps.hides(at, smooth_.range())) return kMissing;
  const double body = body_density(at);
  return stray_density(at) +
         (body == 0 ? 0 : body * std::exp(plan_.mass * taper(at)));
}

}  // namespace iqauction
