#include "core/curve/density_linear.h"

#include <algorithm>
#include <cmath>

#include "core/curve/density.h"

namespace iqauction {

DensityWeights::DensityWeights(Span<double> rank, Span<double> value,
                               const Kernel& kernel, const Smoother& smoother,
                               Interval end_levels, Interval height)
    : rank_(rank),
      value_(value),
      kernel_(kernel),
      height_(height),
      on_low_(rank.size() - 1),
      on_high_(rank.size() - 1) {
  const SmoothQuantile quantile({}, smoother.knot, smoother.bandwidth,
                                Kernel(smoother.power), smoother.debiased);
  quantile.window(end_levels.low).spread(rank, on_low_.data());
  quantile.window(end_levels.high).spread(rank, on_high_.data());
}

double DensityWeights::operator()(std::size_t degree, double at,
                                  double bandwidth, double* weights) const {
  const ValueWindow window(kernel_, degree, ends(value_), at, bandwidth);
  const double mean = window.linearize(rank_, value_, weights);
  const double low = height_.low * window.weight(value_[0]);
  const double high = height_.high * window.weight(value_.back());
  for (std::size_t i = 0; i < on_low_.size(); ++i) {
    weights[i] += low * on_low_[i] - high * on_high_[i];
  }
  return mean;
}

void DensityWeights::add_ends(double* weights) const {
  for (std::size_t i = 0; i < on_low_.size(); ++i) {
    weights[i] += height_.high * on_high_[i] - height_.low * on_low_[i];
  }
}

void density_weights(const DensityCurve& curve, Span<double> rank,
                     Span<double> at, double* out) {
  const std::optional<Curve>& body = curve.body();
  if (!body) return;
  const DensityPlan& plan = curve.plan();
  std::vector<double> value = each_of(
      rank, [&](double level) { return curve.smooth().core_quantile(level); });
  make_rising(value);
  const auto height = [&](double end) {
    return std::max(curve.body_density(end), 0.0);
  };
  const DensityWeights linear(
      rank, value, curve.kernel(), curve.smooth().smoother(), ends(body->rank),
      {height(curve.support().low), height(curve.support().high)});
  const std::size_t bins = rank.size() - 1;
  const auto write = [&](double x, double* weights) {
    linear(plan.debiased ? 2 : 1, x, plan.bandwidth_at(x), weights);
  };
  for (std::size_t j = 0; j < at.size(); ++j) write(at[j], out + j * bins);
  if (!curve.is_rescaled()) return;

  // The density is over its own mass, which has weights too.
  std::vector<double> mass(bins);
  std::vector<double> own(bins);
  linear.add_ends(mass.data());
  const Quadrature rule = curve.rough_rule();
  for (std::size_t k = 0; k < rule.at.size(); ++k) {
    write(rule.at[k], own.data());
    for (std::size_t i = 0; i < bins; ++i) mass[i] += rule.weight[k] * own[i];
  }
  const double factor = std::exp(plan.mass);
  for (const double x : at) {
    const double share =
        factor * curve.body_density(x) / ends(body->rank).width();
    for (std::size_t i = 0; i < bins; ++i, ++out)
      *out = factor * (*out - mass[i] * share);
  }
}

}  // namespace iqauction
