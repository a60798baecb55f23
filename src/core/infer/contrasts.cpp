#include "core/infer/contrasts.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/random.h"

namespace iqauction {
namespace {

// Fills `out`, of even size, with standard normals by the polar method.
void fill_normals(Random random, std::vector<double>& out) {
  for (std::size_t i = 0; i < out.size();) {
    const double x = 2 * random.uniform() - 1;
    const double y = 2 * random.uniform() - 1;
    const double square = x * x + y * y;
    if (square >= 1) continue;
    const double scale = std::sqrt(-2 * std::log(square) / square);
    out[i++] = x * scale;
    out[i++] = y * scale;
  }
}

// The cells' own normals come first, and the `shared` ones after them.
double largest_contrast(const std::vector<CellErrors>& cells,
                        const double* normal, const double* shared,
                        std::vector<double>& errors) {
  const std::size_t levels = cells[0].sd.size();
  errors.assign((cells.size() + 1) * levels, 0);
  double* const mean = errors.data();
  double* error = mean;
  for (const CellErrors& cell : cells) {
    error += levels;
    for (std::size_t first = 0; first < cell.root.size(); first += levels) {
      const double z = *normal++;
      for (std::size_t l = 0; l < levels; ++l) {
        error[l] += cell.root[first + l] * z;
      }
    }
    const double shift =
        std::inner_product(cell.lever.begin(), cell.lever.end(), shared, 0.0);
    for (std::size_t l = 0; l < levels; ++l) {
      error[l] += cell.on_shift[l] * shift;
      mean[l] += cell.weight[l] * error[l];
    }
  }
  double largest = 0;
  error = mean;
  for (const CellErrors& cell : cells) {
    error += levels;
    for (std::size_t l = 0; l < levels; ++l) {
      largest = std::max(largest, std::abs(error[l] - mean[l]) / cell.sd[l]);
    }
  }
  return largest;
}

// Calls `task(first, last)` on runs of draws, which are too quick to poll
// after.
template <typename Task>
void in_batches(std::size_t draws, const Workers& workers, Task task) {
  constexpr std::size_t kDraws = 50;
  parallel_for((draws + kDraws - 1) / kDraws, workers,
               [&](std::size_t batch, std::size_t) {
                 task(batch * kDraws, std::min((batch + 1) * kDraws, draws));
               });
}

}  // namespace

void contrast_maxima(const std::vector<CellErrors>& cells, std::size_t draws,
                     const Workers& workers, double* out) {
  std::size_t own = 0;
  for (const CellErrors& cell : cells) {
    own += cell.root.size() / cell.sd.size();
  }
  const std::size_t count = own + cells[0].lever.size();
  in_batches(draws, workers, [&](std::size_t first, std::size_t last) {
    std::vector<double> normals(count + count % 2);
    std::vector<double> errors;
    for (std::size_t draw = first; draw < last; ++draw) {
      fill_normals(Random(draw), normals);
      out[draw] =
          largest_contrast(cells, normals.data(), normals.data() + own, errors);
    }
  });
}

void flipped_maxima(Span<double> effects, std::size_t rows, std::size_t draws,
                    const Workers& workers, double* out) {
  in_batches(draws, workers, [&](std::size_t first, std::size_t last) {
    std::vector<double> sums;
    for (std::size_t draw = first; draw < last; ++draw) {
      Random random(draw);
      sums.assign(rows, 0);
      for (std::size_t start = 0; start < effects.size(); start += rows) {
        const double sign = 2.0 * random.below(2) - 1;
        for (std::size_t i = 0; i < rows; ++i) {
          sums[i] += sign * effects[start + i];
        }
      }
      double largest = 0;
      for (const double sum : sums) largest = std::max(largest, std::abs(sum));
      out[draw] = largest;
    }
  });
}

}  // namespace iqauction
