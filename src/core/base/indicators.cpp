#include "core/base/indicators.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace iqauction {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

// The solver applies its preconditioner once a step, which is the time to poll.
class PollingJacobi : public Eigen::DiagonalPreconditioner<double> {
 public:
  std::function<void()> poll;

  Eigen::VectorXd solve(const Eigen::VectorXd& residual) const {
    poll();
    return m_invdiag.cwiseProduct(residual);
  }
};

std::size_t checked_column(int number, std::size_t columns) {
  if (number < 1 || static_cast<std::size_t>(number) > columns) {
    throw std::out_of_range("A level is missing or out of range.");
  }
  return static_cast<std::size_t>(number) - 1;
}

}  // namespace

std::vector<double> indicator_sums(const Indicators& z, Span<double> weight) {
  std::vector<double> sums(z.columns);
  for (std::size_t first = 0; first < z.ones.size(); first += z.rows) {
    for (std::size_t i = 0; i < z.rows; ++i) {
      sums[checked_column(z.ones[first + i], z.columns)] += weight[i];
    }
  }
  return sums;
}

Gram indicator_gram(const Indicators& z) {
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<int> own;
  const auto same = [&z](std::size_t a, std::size_t b) {
    for (std::size_t first = 0; first < z.ones.size(); first += z.rows) {
      if (z.ones[first + a] != z.ones[first + b]) return false;
    }
    return true;
  };
  // The rows of an auction are alike, and usually next to each other.
  for (std::size_t i = 0, end = 0; i < z.rows; i = end) {
    while (end < z.rows && same(i, end)) ++end;
    own.clear();
    for (std::size_t at = i; at < z.ones.size(); at += z.rows) {
      own.push_back(static_cast<int>(checked_column(z.ones[at], z.columns)));
    }
    for (const int a : own) {
      for (const int b : own) {
        entries.emplace_back(a, b, static_cast<double>(end - i));
      }
    }
  }
  const auto size = static_cast<Eigen::Index>(z.columns);
  Sparse gram(size, size);
  gram.setFromTriplets(entries.begin(), entries.end());
  return {{gram.outerIndexPtr(), gram.outerIndexPtr() + size + 1},
          {gram.innerIndexPtr(), gram.innerIndexPtr() + gram.nonZeros()},
          {gram.valuePtr(), gram.valuePtr() + gram.nonZeros()}};
}

std::vector<double> solve_gram(const Gram& gram, Span<double> right,
                               double slack,
                               const std::function<void()>& poll) {
  const auto size = static_cast<Eigen::Index>(right.size());
  const Eigen::Map<const Eigen::VectorXd> target(right.begin(), size);
  std::vector<double> solution(right.size());
  if (target.norm() <= slack) return solution;

  const Eigen::Map<const Sparse> matrix(
      size, size, static_cast<Eigen::Index>(gram.count.size()),
      gram.start.data(), gram.row.data(), gram.count.data());
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper, PollingJacobi>
      solver;
  solver.preconditioner().poll = poll;
  solver.setTolerance(slack / target.norm());
  solver.setMaxIterations(10 * size + 100);
  solver.compute(matrix);
  Eigen::Map<Eigen::VectorXd>(solution.data(), size) = solver.solve(target);
  if (solver.info() != Eigen::Success) solution.clear();
  return solution;
}

std::size_t count_linked_sets(Span<int> first, Span<int> second) {
  const auto levels = [](Span<int> x) {
    int most = 0;
    for (const int level : x) most = std::max(most, level);
    return static_cast<std::size_t>(most);
  };
  const std::size_t before = levels(first);
  const std::size_t after = levels(second);
  std::vector<std::size_t> parent(before + after);
  std::iota(parent.begin(), parent.end(), std::size_t{0});
  const auto root = [&parent](std::size_t level) {
    while (parent[level] != level) {
      parent[level] = parent[parent[level]];
      level = parent[level];
    }
    return level;
  };
  std::vector<char> seen(parent.size());
  std::size_t sets = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const std::size_t a = checked_column(first[i], before);
    const std::size_t b = before + checked_column(second[i], after);
    for (const std::size_t level : {a, b}) {
      if (seen[level] == 0) ++sets;
      seen[level] = 1;
    }
    if (root(a) != root(b)) {
      parent[root(a)] = root(b);
      --sets;
    }
  }
  return sets;
}

}  // namespace iqauction
