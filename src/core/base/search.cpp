#include "core/base/search.h"

#include <cmath>

namespace iqauction {

double interpolate(Span<double> x, Span<double> y, double at) {
  if (std::isnan(at)) return at;
  if (at <= x[0]) return y[0];
  if (at >= x.back()) return y.back();
  const std::size_t i = count_through(x, at);
  return y[i - 1] + (y[i] - y[i - 1]) * ((at - x[i - 1]) / (x[i] - x[i - 1]));
}

void interpolate(Span<double> x, Span<double> y, Span<double> at, double* out) {
  std::size_t i = 1;
  for (const double point : at) {
    if (std::isnan(point)) {
      *out++ = point;
    } else if (point < x[0] || point >= x.back()) {
      *out++ = point < x[0] ? y[0] : y.back();
    } else {
      if (point >= x[i]) ++i;
      if (point >= x[i] || point < x[i - 1]) {
        i = static_cast<std::size_t>(
            std::upper_bound(x.begin() + 1, x.end() - 1, point) - x.begin());
      }
      const double along = (point - x[i - 1]) / (x[i] - x[i - 1]);
      *out++ =
          point == x[i - 1] ? y[i - 1] : y[i - 1] + (y[i] - y[i - 1]) * along;
    }
  }
}

double interpolate_last(Span<double> x, Span<double> y, double at) {
  double out = 0;
  interpolate(x, y, {&at, 1}, &out);
  return out;
}

std::vector<double> even_grid(double from, double to, std::size_t count) {
  std::vector<double> grid(count + 1, to);
  const double step = (to - from) / static_cast<double>(count);
  for (std::size_t i = 0; i < count; ++i) {
    grid[i] = from + static_cast<double>(i) * step;
  }
  return grid;
}

}  // namespace iqauction
