#include "core/estimate/aqr/augmented_quantile.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/linear_algebra.h"

namespace iqauction {
namespace {

// `x` comes as a copy, so that the compiler may add in pairs.
template <std::size_t kSize>
void add_scaled(std::array<double, kSize>& sum, double factor,
                std::array<double, kSize> x) {
#pragma GCC unroll 8
  for (std::size_t j = 0; j < kSize; ++j) sum[j] += factor * x[j];
}

}  // namespace

AugmentedRegression::AugmentedRegression(Span<double> x, Span<double> y,
                                         Span<double> weights,
                                         const Settings& settings)
    : y_(y),
      weights_(weights),
      settings_(settings),
      columns_(settings.steady.size()),
      gram_(columns_ * columns_) {
  const auto repeats = [&](std::size_t i) {
    for (std::size_t k = i; k < x.size(); k += y.size()) {
      if (x[k] != x[k - 1]) return false;
    }
    return true;
  };
  for (std::size_t i = 0; i < y.size();) {
    const std::size_t first = entry_.size();
    for (unsigned c = 0; c < columns_; ++c) {
      if (x[c * y.size() + i] == 0) continue;
      column_.push_back(c);
      entry_.push_back(x[c * y.size() + i]);
    }
    double weight = 0;
    do {
      weight += weights.size() == 0 ? 1 : weights[i];
    } while (++i < y.size() && repeats(i));
    runs_.push_back({i, entry_.size()});
    for (std::size_t a = first; a < entry_.size(); ++a) {
      for (std::size_t b = first; b < entry_.size(); ++b) {
        gram_[column_[a] * columns_ + column_[b]] +=
            weight * entry_[a] * entry_[b];
      }
    }
  }
}

CheckLoss AugmentedRegression::loss_at(double level, double blur) const {
  return {settings_.kernel, level, settings_.bandwidth, settings_.terms, blur};
}

AugmentedRegression::Derivatives AugmentedRegression::evaluate(
    const CheckLoss& loss, const std::vector<double>& coef,
    double* scores) const {
  const std::size_t terms = settings_.terms;
  const std::size_t size = terms * columns_;
  std::vector<Terms> by_column(columns_);
  for (std::size_t k = 0; k < size; ++k) {
    by_column[k % columns_][k / columns_] = coef[k];
  }
  std::vector<Terms> gradient(columns_);
  std::vector<decltype(LossPart::hessian)> hessian(columns_ * columns_);
  Derivatives at;
  std::size_t i = 0;
  std::size_t first = 0;
  LossPart sum;  // Cleared field by field, which compiles to faster code.
  for (const Run& run : runs_) {
    Terms q{};
    for (std::size_t a = first; a < run.entry_end; ++a) {
      add_scaled(q, entry_[a], by_column[column_[a]]);
    }
    sum.loss = 0;
    sum.gradient = {};
    sum.hessian = {};
    sum.curved = false;
    for (; i < run.row_end; ++i) {
      const double weight = weights_.size() == 0 ? 1 : weights_[i];
      const Terms score = loss.add(y_[i], q, weight, sum);
      for (std::size_t j = 0; scores != nullptr && j < terms; ++j) {
        scores[j * y_.size() + i] = score[j];
      }
    }
    at.loss += sum.loss;
    for (std::size_t a = first; a < run.entry_end; ++a) {
      add_scaled(gradient[column_[a]], entry_[a], sum.gradient);
      for (std::size_t b = first; sum.curved && b <= a; ++b) {
        add_scaled(hessian[column_[a] * columns_ + column_[b]],
                   entry_[a] * entry_[b], sum.hessian);
      }
    }
    first = run.entry_end;
  }

  for (std::size_t k = 0; k < size; ++k) {
    at.gradient.push_back(gradient[k % columns_][k / columns_]);
    for (std::size_t l = 0; l < size; ++l) {
      const std::size_t a = std::max(k % columns_, l % columns_);
      const std::size_t b = std::min(k % columns_, l % columns_);
      at.hessian.push_back(
          hessian[a * columns_ + b][k / columns_ + l / columns_]);
    }
  }
  return at;
}

std::vector<double> AugmentedRegression::damped(const Derivatives& at,
                                                const CheckLoss& loss,
                                                double damping) const {
  const std::size_t size = at.gradient.size();
  const auto held = [this](std::size_t k) {
    return k >= columns_ && settings_.steady[k % columns_] != 0;
  };
  std::vector<double> matrix = at.hessian;
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t l = 0; l < size; ++l) {
      double& bin = matrix[k * size + l];
      bin += damping * loss.moment(k / columns_ + l / columns_) *
             gram_[k % columns_ * columns_ + l % columns_];
      if (held(k) || held(l)) bin = k == l ? 1 : 0;
    }
  }
  return matrix;
}

void AugmentedRegression::hold_steady(Derivatives& at) const {
  for (std::size_t k = columns_; k < at.gradient.size(); ++k) {
    if (settings_.steady[k % columns_] != 0) at.gradient[k] = 0;
  }
}

bool AugmentedRegression::solve(double level, std::vector<double>& coef,
                                const std::function<void()>& poll) const {
  if (descend(loss_at(level, 0), 15, 1e-9, coef, poll)) return true;
  bool converged = false;
  for (const double blur : {1e-1, 1e-2, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5}) {
    converged = descend(loss_at(level, blur), 300, 1e-6, coef, poll);
  }
  return converged;
}

bool AugmentedRegression::descend(const CheckLoss& loss, int rounds,
                                  double tolerance, std::vector<double>& coef,
                                  const std::function<void()>& poll) const {
  // Damping is on the scale of the Hessian of residuals of order one.
  constexpr double kLeast = 1e-6;
  const double scale = settings_.bandwidth * loss.moment(0);
  Derivatives at = evaluate(loss, coef);
  double damping = kLeast;
  for (int round = 0; round < rounds && damping < 1e14; ++round) {
    poll();
    hold_steady(at);
    std::vector<double> step = at.gradient;
    if (!solve_positive(damped(at, loss, damping), step)) {
      damping *= 10;
      continue;
    }
    const double promise =
        std::inner_product(step.begin(), step.end(), at.gradient.begin(), 0.0);
    std::vector<double> next = coef;
    for (std::size_t k = 0; k < next.size(); ++k) next[k] -= step[k];
    if (promise * std::max(damping, 1.0) < tolerance * scale) {
      if (damping == kLeast) coef = next;
      return true;
    }
    Derivatives there = evaluate(loss, next);
    if (there.loss <= at.loss - 0.05 * promise) {
      coef = next;
      at = std::move(there);
      damping = std::max(damping / 10, kLeast);
    } else {
      damping = std::max(damping * 5, 1e-3);
    }
  }
  return false;
}

// The same polynomials, in a t that starts `step` further on.
std::vector<double> AugmentedRegression::recentred(std::vector<double> coef,
                                                   double step) const {
  if (std::abs(step) > 1) return coef;
  for (std::size_t low = 0; low + 1 < settings_.terms; ++low) {
    for (std::size_t k = coef.size() - columns_; k-- > low * columns_;) {
      coef[k] += step * coef[k + columns_];
    }
  }
  return coef;
}

AugmentedRegression::Path AugmentedRegression::solve_path(
    Span<double> levels, const std::vector<double>& start,
    const Workers& workers) const {
  const std::size_t count = levels.size();
  const auto middle = std::min(
      count - 1, static_cast<std::size_t>(
                     std::lower_bound(levels.begin(), levels.end(), 0.5) -
                     levels.begin()));
  Path path{std::vector<std::vector<double>>(count), std::vector<int>(count)};
  const auto solve_at = [&](std::size_t i, std::vector<double> coef,
                            std::size_t worker) {
    // Only the calling thread may poll.
    const auto poll = [&] {
      if (worker == 0) workers.poll();
    };
    path.converged[i] = static_cast<int>(solve(levels[i], coef, poll));
    path.coef[i] = std::move(coef);
  };
  solve_at(middle, start, 0);
  for (std::size_t away = 1; away <= std::max(middle, count - 1 - middle);
       ++away) {
    parallel_for(2, workers, [&](std::size_t side, std::size_t worker) {
      if (side == 0 ? away > middle : middle + away >= count) return;
      const std::size_t i = side == 0 ? middle - away : middle + away;
      const std::size_t from = side == 0 ? i + 1 : i - 1;
      const double step = (levels[i] - levels[from]) / settings_.bandwidth;
      solve_at(i, recentred(path.coef[from], step), worker);
    });
    workers.poll();
  }
  return path;
}

}  // namespace iqauction
