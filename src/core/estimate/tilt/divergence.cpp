#include "core/estimate/tilt/divergence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/linear_algebra.h"
#include "core/base/span.h"

namespace iqauction {
namespace {

// (exp(power * x) - 1) / power, and its limit x.
double box_cox(double x, double power) {
  return power == 0 ? x : std::expm1(power * x) / power;
}

double divergence_term(double q, double rho) {
  if (q == 0) return 1 / rho;
  if (rho < 0.5) return (q - 1 - box_cox(std::log(q), rho)) / (1 - rho);
  return (q * box_cox(std::log(q), rho - 1) - q + 1) / rho;
}

// The weight that a score calls for, its derivative in the score, and its part
// in the dual objective.
struct Response {
  double weight;
  double curvature;
  double objective;
};

Response respond(double score, double rho) {
  const double base = (rho - 1) * score;
  if (base <= -1) return {0, 0, rho < 1 ? kInfinity : -1 / rho};
  const double log_q = rho == 1 ? score : std::log1p(base) / (rho - 1);
  const double weight = std::exp(log_q);
  return {weight, weight / (1 + base), box_cox(log_q, rho)};
}

std::vector<double> cumulate(const std::vector<double>& x) {
  std::vector<double> sums(x.size() + 1);
  std::partial_sum(x.begin(), x.end(), sums.begin() + 1);
  return sums;
}

}  // namespace

DivergenceProblem::DivergenceProblem(std::size_t size, double rho)
    : rho_(rho), weights_(size, 1.0), curvature_(size, 1.0) {}

double DivergenceProblem::divergence() const {
  double total = 0;
  double previous = -1;
  double term = 0;
  for (const double q : weights_) {
    if (q != previous) term = divergence_term(q, rho_);
    previous = q;
    total += term;
  }
  return total;
}

double DivergenceProblem::evaluate(const std::vector<Constraint>& rows,
                                   const std::vector<double>& x) {
  // The score of each weight: tails first, summed from the top down.
  std::vector<double>& score = weights_;
  std::fill(score.begin(), score.end(), 0.0);
  double objective = 0;
  for (std::size_t j = 0; j < rows.size(); ++j) {
    if (rows[j].first > 0) score[rows[j].first - 1] += x[j] * rows[j].tail;
    objective -= x[j] * rows[j].bound;
  }
  std::partial_sum(score.rbegin(), score.rend(), score.rbegin());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    double* out = score.data() + rows[j].first;
    for (const double coefficient : rows[j].local) *out++ += x[j] * coefficient;
  }

  // Between the constraints' windows, long runs of bids share a score.
  double previous = 0;
  Response response = respond(previous, rho_);
  for (std::size_t i = 0; i < score.size(); ++i) {
    if (score[i] != previous) response = respond(score[i], rho_);
    previous = score[i];
    weights_[i] = response.weight;
    curvature_[i] = response.curvature;
    objective += response.objective;
  }
  return objective;
}

std::vector<double> DivergenceProblem::slack(
    const std::vector<Constraint>& rows) const {
  const std::vector<double> below = cumulate(weights_);
  std::vector<double> result;
  result.reserve(rows.size());
  for (const Constraint& row : rows) {
    result.push_back(std::inner_product(
        row.local.begin(), row.local.end(), weights_.data() + row.first,
        row.tail * below[row.first] - row.bound));
  }
  return result;
}

std::vector<double> DivergenceProblem::hessian(
    const std::vector<Constraint>& rows) const {
  const std::size_t size = rows.size();
  const std::vector<double> below = cumulate(curvature_);
  std::vector<double> matrix(size * size);
  for (std::size_t j = 0; j < size; ++j) {
    const Constraint& a = rows[j];
    std::vector<double> scaled = a.local;
    for (std::size_t i = 0; i < scaled.size(); ++i) {
      scaled[i] *= curvature_[a.first + i];
    }
    const std::vector<double> scaled_below = cumulate(scaled);
    for (std::size_t l = j; l < size; ++l) {
      const Constraint& b = rows[l];
      const std::size_t apart = std::min(b.first, a.last()) - a.first;
      matrix[j * size + l] = matrix[l * size + j] = std::inner_product(
          scaled.data() + apart, scaled.data() + scaled.size(), b.local.data(),
          b.tail * (a.tail * below[a.first] + scaled_below[apart]));
    }
  }
  return matrix;
}

bool DivergenceProblem::improve(std::vector<Constraint>& constraints,
                                int steps) {
  const auto count = static_cast<double>(weights_.size());
  std::vector<Constraint>& rows = constraints;
  rows.push_back({1, weights_.size(), {}, count, level_});
  const std::size_t size = rows.size();
  std::vector<double> x(size);
  for (std::size_t j = 0; j < size; ++j) x[j] = rows[j].multiplier;

  // Changed constraints can leave the old multipliers without any weights.
  double objective = evaluate(rows, x);
  for (int tries = 0; !std::isfinite(objective) && tries <= 60; ++tries) {
    for (double& item : x) item *= tries < 60 ? 0.7 : 0;
    objective = evaluate(rows, x);
  }

  bool optimal = false;
  for (int step = 0; step < steps && !optimal; ++step) {
    std::vector<double> matrix = hessian(rows);
    const std::vector<double> gradient = slack(rows);
    std::vector<double> right(size);
    for (std::size_t j = 0; j < size; ++j) {
      // Neighbouring constraints are nearly collinear.
      matrix[j * size + j] *= 1 + 1e-11;
      right[j] = std::inner_product(x.begin(), x.end(), &matrix[j * size],
                                    -gradient[j]);
    }
    std::vector<double> target = x;
    if (!solve_non_negative(matrix, right, target)) break;

    double descent = 0;
    for (std::size_t j = 0; j < size; ++j) {
      descent += gradient[j] * (x[j] - target[j]);
    }
    const double rounding = 1e-13 * (count + std::abs(objective));
    optimal = descent <= rounding;
    double value = evaluate(rows, target);
    for (int halvings = 0; halvings < 60; ++halvings) {
      if (value <= objective - 1e-4 * descent + rounding) break;
      for (std::size_t j = 0; j < size; ++j) target[j] = (target[j] + x[j]) / 2;
      descent /= 2;
      value = evaluate(rows, target);
    }
    if (!std::isfinite(value)) {
      evaluate(rows, x);
      optimal = false;
      break;
    }
    x = target;
    objective = value;
  }

  level_ = x.back();
  rows.pop_back();
  for (std::size_t j = 0; j < rows.size(); ++j) rows[j].multiplier = x[j];
  return optimal;
}

}  // namespace iqauction
