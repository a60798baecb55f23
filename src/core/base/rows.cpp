#include "core/base/rows.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace iqauction {
namespace {

void include(Extent& extent, double x) {
  extent.low = x < extent.low ? x : extent.low;
  extent.high = x > extent.high ? x : extent.high;
  extent.missing += static_cast<std::size_t>(std::isnan(x));
}

std::size_t slot(int label) { return static_cast<std::size_t>(label) - 1; }

// The two products below take kWidth columns in a pass over the rows, which is
// several times faster than one and rounds the same.
template <std::size_t kWidth>
void add_columns(const double* x, std::size_t rows, const double* coef,
                 double* out) {
  std::array<double, kWidth> slope{};
  std::copy_n(coef, kWidth, slope.begin());
  for (std::size_t i = 0; i < rows; ++i) {
    double sum = out[i];
#pragma GCC unroll 8
    for (std::size_t k = 0; k < kWidth; ++k) sum += slope[k] * x[k * rows + i];
    out[i] = sum;
  }
}

template <std::size_t kWidth>
void sum_columns(const double* x, Span<double> weight, double* out) {
  const std::size_t rows = weight.size();
  std::array<double, kWidth> sum{};
  for (std::size_t i = 0; i < rows; ++i) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < kWidth; ++k) {
      sum[k] += weight[i] * x[k * rows + i];
    }
  }
  std::copy(sum.begin(), sum.end(), out);
}

constexpr std::size_t kWide = 8;

}  // namespace

Extent extent(Span<double> x) {
  Extent result;
  for (const double item : x) include(result, item);
  return result;
}

std::vector<Extent> group_extents(Span<double> x, Span<int> label,
                                  std::size_t groups) {
  std::vector<Extent> result(groups);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (label[i] >= 1) include(result.at(slot(label[i])), x[i]);
  }
  return result;
}

std::size_t first_varying(Span<double> x, Span<int> label, std::size_t groups) {
  constexpr double kRounding = 1e-10;
  std::vector<double> seen(groups, std::nan(""));
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (label[i] < 1 || std::isnan(x[i])) continue;
    double& last = seen.at(slot(label[i]));
    if (std::abs(x[i] - last) > kRounding * std::abs(last)) return i + 1;
    last = x[i];
  }
  return 0;
}

void centre_within(Span<double> x, Span<int> label, std::size_t groups,
                   double* out, double* mean) {
  std::vector<double> sum(groups);
  std::vector<double> count(groups);
  for (std::size_t i = 0; i < x.size(); ++i) {
    sum.at(slot(label[i])) += x[i];
    count[slot(label[i])] += 1;
  }
  for (std::size_t g = 0; g < groups; ++g) mean[g] = sum[g] / count[g];
  for (std::size_t i = 0; i < x.size(); ++i) {
    out[i] = x[i] - mean[slot(label[i])];
  }
}

void add_row_effects(Span<double> x, std::size_t rows, Span<double> coef,
                     double* out) {
  std::size_t j = 0;
  for (; j + kWide <= coef.size(); j += kWide) {
    add_columns<kWide>(x.begin() + j * rows, rows, &coef[j], out);
  }
  for (; j < coef.size(); ++j) {
    add_columns<1>(x.begin() + j * rows, rows, &coef[j], out);
  }
}

void column_sums(Span<double> x, std::size_t columns, Span<double> weight,
                 double* out) {
  std::size_t j = 0;
  for (; j + kWide <= columns; j += kWide) {
    sum_columns<kWide>(x.begin() + j * weight.size(), weight, out + j);
  }
  for (; j < columns; ++j) {
    sum_columns<1>(x.begin() + j * weight.size(), weight, out + j);
  }
}

std::vector<double> cell_products(Span<double> a, Span<double> b,
                                  Span<int> label, std::size_t groups) {
  const std::size_t rows = label.size();
  const std::size_t outer = a.size() / rows;
  const std::size_t inner = b.size() / rows;
  std::vector<double> sums(groups * outer * inner);
  for (std::size_t i = 0; i < rows; ++i) {
    double* const sum = &sums.at(slot(label[i]) * outer * inner);
    for (std::size_t k = 0; k < inner; ++k) {
      const double entry = b[k * rows + i];
      for (std::size_t j = 0; entry != 0 && j < outer; ++j) {
        sum[j * inner + k] += entry * a[j * rows + i];
      }
    }
  }
  return sums;
}

void map_sparse(Span<double> map, std::size_t size, Span<double> vectors,
                double* out) {
  const std::size_t count = vectors.size() / size;
  const std::size_t length = map.size() / size;
  std::vector<double> result(length);
  for (std::size_t i = 0; i < count; ++i) {
    std::fill(result.begin(), result.end(), 0.0);
    for (std::size_t k = 0; k < size; ++k) {
      const double entry = vectors[i * size + k];
      if (entry != 0) {
        add_columns<1>(&map[k * length], length, &entry, result.data());
      }
    }
    for (std::size_t j = 0; j < length; ++j) out[j * count + i] = result[j];
  }
}

void highest_others(Span<double> score, Span<int> label, double* out) {
  struct Top {
    double first = -kInfinity;
    double second = -kInfinity;
  };
  const auto counts = [&](std::size_t i) {
    return label[i] >= 1 && !std::isnan(score[i]);
  };
  int groups = 0;
  for (const int item : label) groups = std::max(groups, item);
  std::vector<Top> tops(static_cast<std::size_t>(groups));
  for (std::size_t i = 0; i < score.size(); ++i) {
    if (!counts(i)) continue;
    Top& top = tops[slot(label[i])];
    top.second = std::max(top.second, std::min(top.first, score[i]));
    top.first = std::max(top.first, score[i]);
  }
  for (std::size_t i = 0; i < score.size(); ++i) {
    out[i] = score[i];
    if (!counts(i)) continue;
    const Top& top = tops[slot(label[i])];
    out[i] = score[i] == top.first ? top.second : top.first;
  }
}

}  // namespace iqauction
