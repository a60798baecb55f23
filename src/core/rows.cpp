#include "rows.h"

#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

void include(Extent& extent, double x) {
  extent.low = x < extent.low ? x : extent.low;
  extent.high = x > extent.high ? x : extent.high;
  extent.missing += static_cast<std::size_t>(std::isnan(x));
}

std::size_t slot(int label) { return static_cast<std::size_t>(label) - 1; }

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

}  // namespace iqauction
