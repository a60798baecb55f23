#include "core/estimate/aqr/scaling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "core/base/rows.h"

namespace iqauction {
namespace {

// Four sums at once, so that none waits for the last addition.
double column_product(const double* a, const double* b, std::size_t rows) {
  std::array<double, 4> sum{};
  std::size_t i = 0;
  for (; i + 4 <= rows; i += 4) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) sum[k] += a[i + k] * b[i + k];
  }
  for (; i < rows; ++i) sum[0] += a[i] * b[i];
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

double column_mean(Span<double> x) {
  return static_cast<double>(std::accumulate(x.begin(), x.end(), 0.0L) /
                             static_cast<long double>(x.size()));
}

// Zero if `x` is empty.
double median_of(std::vector<double> x) {
  if (x.empty()) return 0;
  const auto middle = x.begin() + static_cast<std::ptrdiff_t>(x.size() / 2);
  std::nth_element(x.begin(), middle, x.end());
  if (x.size() % 2 == 1) return *middle;
  return *std::max_element(x.begin(), middle) / 2 + *middle / 2;
}

// Modified Gram-Schmidt on the first `count` columns of `x`, which it takes out
// of all later ones. Row j of the result has column j's part in each column. It
// is all zero if less than `tolerance` of that column's length was left.
std::vector<double> orthogonalize(std::vector<double>& x, std::size_t rows,
                                  std::size_t count, double tolerance,
                                  const std::function<void()>& poll) {
  const std::size_t columns = x.size() / rows;
  std::vector<double> least(count);
  for (std::size_t j = 0; j < count; ++j) {
    const double* const own = &x[j * rows];
    least[j] = tolerance * tolerance * column_product(own, own, rows);
  }
  std::vector<double> parts(count * columns);
  for (std::size_t j = 0; j < count; ++j) {
    poll();
    const double* const own = &x[j * rows];
    const double square = column_product(own, own, rows);
    if (square <= least[j]) continue;
    parts[j * columns + j] = 1;
    for (std::size_t k = j + 1; k < columns; ++k) {
      double* const other = &x[k * rows];
      const double part = column_product(own, other, rows) / square;
      for (std::size_t i = 0; i < rows; ++i) other[i] -= part * own[i];
      parts[j * columns + k] = part;
    }
  }
  return parts;
}

// Least squares with weights that are the squares of `root`.
std::vector<double> weighted_fit(Span<double> x, Span<double> y,
                                 Span<double> root,
                                 const std::function<void()>& poll) {
  const std::size_t rows = y.size();
  const std::size_t count = x.size() / rows;
  std::vector<double> both(x.size() + rows);
  for (std::size_t j = 0; j <= count; ++j) {
    const double* const from = j < count ? &x[j * rows] : y.begin();
    for (std::size_t i = 0; i < rows; ++i) {
      both[j * rows + i] = from[i] * root[i];
    }
  }
  const std::vector<double> parts =
      orthogonalize(both, rows, count, 1e-12, poll);
  std::vector<double> coef(count);
  for (std::size_t j = count; j-- > 0;) {
    const double* const part = &parts[j * (count + 1)];
    coef[j] = part[count];
    for (std::size_t k = j + 1; k < count; ++k) coef[j] -= part[k] * coef[k];
  }
  return coef;
}

// Huber's regression, by a few rounds of reweighting, and its residuals' scale.
void fit_robustly(ScaledRegression& data, const std::function<void()>& poll) {
  const std::size_t rows = data.y.size();
  data.residual = data.y;
  std::vector<double> root(rows);
  std::vector<double> sizes;
  double scale = 0;
  for (int round = 0; round < 6; ++round) {
    sizes.clear();
    for (const double residual : data.residual) {
      if (std::abs(residual) > 0) sizes.push_back(std::abs(residual));
    }
    if (sizes.empty()) break;
    scale = median_of(sizes);
    for (std::size_t i = 0; i < rows; ++i) {
      const double size = std::abs(data.residual[i]);
      root[i] = size > 2 * scale ? std::sqrt(2 * scale / size) : 1;
    }
    data.start = weighted_fit(data.x, data.y, root, poll);
    std::fill(data.residual.begin(), data.residual.end(), 0.0);
    add_row_effects(data.x, rows, data.start, data.residual.data());
    for (std::size_t i = 0; i < rows; ++i) {
      data.residual[i] = data.y[i] - data.residual[i];
    }
  }
  sizes.clear();
  for (const double residual : data.residual) {
    if (!std::isnan(residual)) sizes.push_back(std::abs(residual));
  }
  const Extent range = extent(data.y);
  data.scale = std::max({median_of(std::move(sizes)), 1e-3 * scale,
                         1e-9 * std::max(-range.low, range.high)});
}

}  // namespace

ScaledRegression scale_regression(Span<double> x, Span<double> y,
                                  std::size_t terms,
                                  const std::function<void()>& poll) {
  const std::size_t rows = y.size();
  ScaledRegression data;
  data.x.reserve(rows + x.size());
  data.x.assign(rows, 1);
  data.shift = {0};
  data.size = {1};
  data.steady = {0};
  for (std::size_t first = 0; first < x.size(); first += rows) {
    const Span<double> column = x.part(first, first + rows);
    const std::size_t filled = rows - static_cast<std::size_t>(std::count(
                                          column.begin(), column.end(), 0.0));
    // Mostly-zero columns stay so, which the solver exploits.
    const double shift = 2 * filled > rows ? column_mean(column) : 0;
    for (const double entry : column) data.x.push_back(entry - shift);
    double* const own = &data.x[rows + first];
    const double size =
        std::sqrt(column_product(own, own, rows) / static_cast<double>(rows));
    for (std::size_t i = 0; i < rows; ++i) own[i] /= size;
    data.shift.push_back(shift);
    data.size.push_back(size);
    // With fewer rows, a column's own polynomial would just thread its bids.
    data.steady.push_back(static_cast<int>(filled < 10 * terms));
  }
  data.y.assign(y.begin(), y.end());
  data.offset = median_of(data.y);
  for (double& response : data.y) response -= data.offset;
  data.start.resize(data.size.size());
  fit_robustly(data, poll);
  for (double& response : data.y) response /= data.scale;
  for (double& coef : data.start) coef /= data.scale;
  return data;
}

std::vector<std::size_t> independent_columns(Span<double> x, std::size_t rows) {
  constexpr double kTolerance = 1e-7;
  const std::size_t count = x.size() / rows;
  std::vector<double> centred(x.begin(), x.end());
  for (std::size_t j = 0; j < count; ++j) {
    double* const own = &centred[j * rows];
    const double mean = column_mean({own, rows});
    const double whole = column_product(own, own, rows);
    for (std::size_t i = 0; i < rows; ++i) own[i] -= mean;
    if (column_product(own, own, rows) <= kTolerance * kTolerance * whole) {
      std::fill_n(own, rows, 0.0);
    }
  }
  const std::vector<double> parts =
      orthogonalize(centred, rows, count, kTolerance, [] {});
  std::vector<std::size_t> kept;
  for (std::size_t j = 0; j < count; ++j) {
    if (parts[j * count + j] != 0) kept.push_back(j);
  }
  return kept;
}

}  // namespace iqauction
