#include "core/estimate/tilt/tilt.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/estimate/bid_density.h"
#include "core/estimate/tilt/divergence.h"

namespace iqauction {
namespace {

constexpr int kRounds = 400;
constexpr int kNewtonSteps = 8;
constexpr double kScanSteps = 32;  // Grid points a bandwidth.
constexpr double kSafety = 1e-6;   // Aimed for beyond zero, against rounding.
constexpr std::size_t kMostPoints = 2000;

struct Point {
  double x;
  double value;  // The constraint's value, or its multiplier.
};

double square_factor(const TiltProblem& p) {
  return 1 + p.auction.rivals * (1 - p.margin);
}

// The constraint over g^2 at increasing `points`: the slope of the inverse bid
// function less the margin, times `rivals`.
void measure(const TiltProblem& p, Span<double> weights,
             std::vector<Point>& points) {
  BidDensity fit(p.sorted, weights, p.kernel, p.bandwidth);
  for (Point& point : points) {
    fit.move_to(point.x);
    const double g = std::max(fit.density(), 1e-100 / p.bandwidth);
    const double bend = (p.rooted ? 1 / point.x : 0) - fit.slope() / g;
    point.value = square_factor(p) + (fit.cdf() - p.auction.anchor) / g * bend;
  }
}

bool by_place(const Point& a, const Point& b) { return a.x < b.x; }
bool by_value(const Point& a, const Point& b) { return a.value < b.value; }

// The local minima of the constraint that are below zero, found on a grid and
// then on ever finer ones around each.
std::vector<Point> violations(const TiltProblem& p, Span<double> weights) {
  const double width = p.range.high - p.range.low;
  const auto bins =
      static_cast<std::size_t>(kScanSteps * width / p.bandwidth) + 1;
  double step = width / static_cast<double>(bins);
  std::vector<Point> grid(bins + 1);
  for (std::size_t i = 0; i <= bins; ++i) {
    grid[i].x = p.range.low + step * static_cast<double>(i);
  }
  measure(p, weights, grid);
  std::vector<Point> minima;
  for (std::size_t i = 0; i <= bins; ++i) {
    if ((i == 0 || grid[i].value < grid[i - 1].value) &&
        (i == bins || grid[i].value <= grid[i + 1].value)) {
      minima.push_back(grid[i]);
    }
  }

  constexpr int kSide = 7;
  for (int level = 0; level < 4; ++level) {
    step /= kSide + 1;
    grid.clear();
    for (const Point& point : minima) {
      for (int i = -kSide; i <= kSide; ++i) {
        grid.push_back(
            {std::clamp(point.x + step * i, p.range.low, p.range.high), 0});
      }
    }
    measure(p, weights, grid);
    const Point* first = grid.data();
    for (Point& point : minima) {
      point = *std::min_element(first, first + 2L * kSide + 1, by_value);
      first += 2L * kSide + 1;
    }
  }
  const auto fine = [](const Point& point) { return point.value >= 0; };
  minima.erase(std::remove_if(minima.begin(), minima.end(), fine),
               minima.end());
  return minima;
}

// The linear constraints at increasing `points`, which carry their multipliers.
std::vector<Constraint> tangents(const TiltProblem& p, Span<double> weights,
                                 const std::vector<Point>& points) {
  const double h = p.bandwidth;
  const double factor = square_factor(p) - kSafety;
  const double side = p.auction.anchor <= 0 ? 1 : -1;
  const double reach = p.kernel.reach() * h;
  const Polynomial slope = p.kernel.slope(p.kernel.shape());
  BidDensity fit(p.sorted, weights, p.kernel, h);
  std::vector<Constraint> rows;
  for (const Point& point : points) {
    fit.move_to(point.x);
    const double ratio = h * fit.density() /
                         std::max(side * (fit.cdf() - p.auction.anchor), 1e-12);
    const double root = p.rooted ? side * h / point.x : 0;
    Constraint row;
    row.tail = -side * factor * ratio * ratio;
    row.bound =
        row.tail * p.auction.anchor * static_cast<double>(weights.size());
    row.multiplier = point.value;
    Polynomial coefficient;
    coefficient.add(p.kernel.shape(), 2 * factor * ratio + root, 0)
        .add(slope, -side, 0);
    const double* bid =
        std::upper_bound(p.sorted.begin(), p.sorted.end(), point.x - reach);
    row.first = static_cast<std::size_t>(bid - p.sorted.begin());
    for (; bid != p.sorted.end() && *bid < point.x + reach; ++bid) {
      const double t = (point.x - *bid) / h;
      row.local.push_back(p.kernel.at(coefficient, t) +
                          row.tail * p.kernel.below(t));
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace

Tilt tilt(const TiltProblem& problem, const Workers& workers) {
  DivergenceProblem dual(problem.sorted.size(), problem.rho);
  std::vector<Point> points = violations(problem, dual.weights());
  if (points.empty()) return {true, 0, 0, dual.weights()};
  const double worst =
      std::min_element(points.begin(), points.end(), by_value)->x;

  std::vector<Point> failing;
  failing.swap(points);
  double divergence = 0;
  for (int round = 0; round < kRounds && points.size() < kMostPoints; ++round) {
    workers.poll();
    for (const Point& point : failing) points.push_back({point.x, 0});
    std::sort(points.begin(), points.end(), by_place);
    std::vector<Constraint> rows = tangents(problem, dual.weights(), points);
    const bool optimal = dual.improve(rows, kNewtonSteps);

    std::size_t kept = 0;
    for (std::size_t j = 0; j < rows.size(); ++j) {
      if (rows[j].multiplier > 0) {
        points[kept++] = {points[j].x, rows[j].multiplier};
      }
    }
    points.resize(kept);
    const double change = std::abs(dual.divergence() - divergence);
    divergence = dual.divergence();
    if (!std::isfinite(divergence)) break;
    failing = violations(problem, dual.weights());
    if (optimal && failing.empty() && change <= 1e-5 * divergence + 1e-12) {
      return {true, 0, divergence, dual.weights()};
    }
  }
  return {false, worst, 0, {}};
}

}  // namespace iqauction
