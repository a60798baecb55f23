#include "core/base/linear_algebra.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

// The minimum over the entries `free`, with the others at zero.
bool solve_free(const std::vector<double>& matrix,
                const std::vector<double>& right,
                const std::vector<std::size_t>& free,
                std::vector<double>& solution) {
  std::vector<double> block;
  solution.clear();
  for (const std::size_t i : free) {
    for (const std::size_t j : free) {
      block.push_back(matrix[i * right.size() + j]);
    }
    solution.push_back(right[i]);
  }
  return solve_positive(block, solution);
}

// The entry at zero that most wants to rise, or x.size() if none does.
std::size_t best_to_free(const std::vector<double>& matrix,
                         const std::vector<double>& right,
                         const std::vector<double>& x) {
  std::size_t best = x.size();
  double steepest = 0;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    if (x[i] > 0) continue;
    double slope = right[i];
    double size = std::abs(slope);
    for (std::size_t j = 0; j < x.size(); ++j) {
      slope -= matrix[i * x.size() + j] * x[j];
      size += std::abs(matrix[i * x.size() + j] * x[j]);
    }
    if (slope > std::max(steepest, 1e-13 * size)) {
      steepest = slope;
      best = i;
    }
  }
  return best;
}

}  // namespace

bool solve_positive(const std::vector<double>& matrix,
                    std::vector<double>& right) {
  const auto size = static_cast<Eigen::Index>(right.size());
  const Eigen::LLT<Eigen::MatrixXd> root(
      Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size));
  if (root.info() != Eigen::Success) return false;
  Eigen::Map<Eigen::VectorXd> x(right.data(), size);
  x = root.solve(x);
  return x.allFinite();
}

// Lawson and Hanson's active-set method.
bool solve_non_negative(const std::vector<double>& matrix,
                        const std::vector<double>& right,
                        std::vector<double>& x) {
  const std::size_t size = x.size();
  std::vector<double> target;
  std::size_t entering = size;
  for (std::size_t round = 0; round < 20 * size + 20; ++round) {
    std::vector<std::size_t> free;
    for (std::size_t i = 0; i < size; ++i) {
      if (x[i] > 0 || i == entering || i + 1 == size) free.push_back(i);
    }
    if (!solve_free(matrix, right, free, target)) return false;

    double step = 1;
    std::size_t blocking = size;
    for (std::size_t f = 0; f + 1 < free.size(); ++f) {
      if (target[f] >= 0) continue;
      const double room = x[free[f]] / (x[free[f]] - target[f]);
      if (room < step) {
        step = room;
        blocking = free[f];
      }
    }
    for (std::size_t f = 0; f < free.size(); ++f) {
      x[free[f]] += step * (target[f] - x[free[f]]);
      if (f + 1 < free.size()) x[free[f]] = std::max(x[free[f]], 0.0);
    }
    if (blocking < size) {
      x[blocking] = 0;
      // Only rounding can block the entry that was just freed.
      if (blocking == entering) return true;
      entering = size;
    } else if ((entering = best_to_free(matrix, right, x)) == size) {
      return true;
    }
  }
  return false;
}

}  // namespace iqauction
