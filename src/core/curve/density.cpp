#include "core/curve/density.h"

#include <algorithm>
#include <cmath>

namespace iqauction {

ValueWindow::ValueWindow(const Kernel& kernel, std::size_t degree,
                         Interval support, double at, double bandwidth)
    : kernel_(kernel),
      at_(at),
      bandwidth_(bandwidth),
      extent_{std::max(-kernel.reach(), (support.low - at) / bandwidth),
              std::min(kernel.reach(), (support.high - at) / bandwidth)},
      weights_(kernel.local_fit(degree, extent_.low, extent_.high)) {}

double ValueWindow::position(double value) const {
  return std::clamp((value - at_) / bandwidth_, extent_.low, extent_.high);
}

double ValueWindow::weight(double value) const {
  const double t = position(value);
  return std::abs(t) < kernel_.reach() ? kernel_.at(weights_, t) / bandwidth_
                                       : 0;
}

double ValueWindow::apply(StepFunction steps) const {
  const auto* first = std::partition_point(
      steps.value.begin(), steps.value.end(),
      [this](double v) { return position(v) <= -kernel_.reach(); });
  double sum = 0;
  for (auto i = static_cast<std::size_t>(first - steps.value.begin());
       i < steps.value.size() && position(steps.value[i]) < kernel_.reach();
       ++i) {
    sum += (steps.rank[i + 1] - steps.rank[i]) * weight(steps.value[i]);
  }
  return sum;
}

double ValueWindow::linearize(Span<double> rank, Span<double> value,
                              double* sensitivity) const {
  const Polynomial slope = kernel_.slope(weights_);
  double sum = 0;
  double from = position(value[0]);
  for (std::size_t i = 1; i < rank.size(); ++i) {
    const double to = position(value[i]);
    sensitivity[i - 1] = 0;
    if (to > from) {
      // Two-point Gauss quadrature over the part of the interval in reach.
      const double mass =
          (rank[i] - rank[i - 1]) * (to - from) / (value[i] - value[i - 1]) / 2;
      const double middle = (from + to) / 2;
      const double step = (to - from) / std::sqrt(12.0);
      const auto integral = [&](const Polynomial& weights) {
        return mass * (kernel_.at(weights, middle - step) +
                       kernel_.at(weights, middle + step));
      };
      sum += integral(weights_);
      sensitivity[i - 1] = integral(slope) / bandwidth_;
    }
    from = to;
  }
  return sum;
}

double kept_positive(double flat, double linear) {
  return flat * std::exp(linear / flat - 1);
}

double positive_density(StepFunction steps, const Kernel& kernel,
                        Interval support, double at, double bandwidth) {
  if (at < support.low || at > support.high) return 0;
  const double flat =
      ValueWindow(kernel, 0, support, at, bandwidth).apply(steps);
  if (flat <= 0) return 0;
  const double reach = kernel.reach() * bandwidth;
  if (at - reach >= support.low && at + reach <= support.high) return flat;
  const double linear =
      ValueWindow(kernel, 1, support, at, bandwidth).apply(steps);
  return kept_positive(flat, linear);
}

}  // namespace iqauction
