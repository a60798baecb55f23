#ifndef IQAUCTION_CORE_BASE_EXPONENTIAL_H_
#define IQAUCTION_CORE_BASE_EXPONENTIAL_H_

#include <array>
#include <cmath>
#include <cstddef>

#include "core/base/random.h"

namespace iqauction {

// Standard exponential draws by the ziggurat method (Marsaglia and Tsang 2000).
// Layers of equal area cover the density, and 98% of draws need no logarithm.
class Exponential {
 public:
  Exponential() {
    const double area = (kTail + 1) * std::exp(-kTail);
    width_[0] = kTail + 1;
    height_[1] = std::exp(-kTail);
    for (std::size_t i = 1; i < kLayers; ++i) {
      width_[i] = -std::log(height_[i]);
      height_[i + 1] = height_[i] + area / width_[i];
    }
  }

  double operator()(Random& random) const {
    for (;;) {
      const double place = random.uniform() * kLayers;
      const auto layer = static_cast<unsigned>(place);
      const double x = (place - layer) * width_[layer];
      if (x < width_[layer + 1]) return x;
      if (layer == 0) return kTail - std::log(random.uniform());
      const double rise = height_[layer + 1] - height_[layer];
      if (height_[layer] + random.uniform() * rise < std::exp(-x)) return x;
    }
  }

 private:
  static constexpr std::size_t kLayers = 256;
  // Where the lowest layer gives way to the tail, so that the highest ends
  // at 1.
  static constexpr double kTail = 7.69711747013104972;

  std::array<double, kLayers + 1> width_{};
  std::array<double, kLayers + 1> height_{};  // Of each layer's floor.
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_EXPONENTIAL_H_
