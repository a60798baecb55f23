#include "core/base/isotonic.h"

namespace iqauction {

void Isotonic::push(Block block) {
  while (!blocks_.empty() && blocks_.back().mean >= block.mean) {
    const Block& last = blocks_.back();
    const double weight = last.weight + block.weight;
    block.mean = last.mean + (block.mean - last.mean) * (block.weight / weight);
    block.weight = weight;
    blocks_.pop_back();
  }
  blocks_.push_back(block);
}

void Isotonic::push_path(double* x, double* y, std::size_t count,
                         double offset) {
  // Only a vertex where the path turns upwards can touch the minorant. Dropping
  // the others halves a noisy path; stopping once a pass removes under a
  // quarter keeps the total work linear.
  for (std::size_t before = 2 * count; count > 2 && 4 * count < 3 * before;) {
    before = count;
    count = keep_vertices(x, y, count, [x, y](std::size_t i) {
      return (y[i] - y[i - 1]) * (x[i + 1] - x[i]) <
             (y[i + 1] - y[i]) * (x[i] - x[i - 1]);
    });
  }
  for (std::size_t i = 1; i < count; ++i) {
    const double weight = x[i] - x[i - 1];
    push({weight, offset + (y[i] - y[i - 1]) / weight});
  }
}

}  // namespace iqauction
