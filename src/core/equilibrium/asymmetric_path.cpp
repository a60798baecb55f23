#include "core/equilibrium/asymmetric_path.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace iqauction {
namespace {

// The relative gap in scores up to which two paths agree.
constexpr double kAgreement = 1e-7;
// A score this close to the lowest ends the path.
constexpr double kLowest = 1e-7;

// Consecutive states. The first two are the history that a step needs.
using Path = std::vector<double>;

struct Shooter {
  const std::vector<BidderGroup>& groups;
  const std::vector<double>& clock;
  const std::vector<double>& damping;
  const std::function<void()>& poll;
  std::size_t width;

  // Extends a path whose second state is at clock[start] by the second-order
  // backward differentiation formula. Returns whether it fell through 0.
  bool falls_through(Path& path, std::size_t start) const {
    std::vector<double> rates(width, 0.0);
    std::vector<double> state(width);
    for (std::size_t i = start; i + 1 < clock.size(); ++i) {
      const double step = clock[i] - clock[i + 1];
      const double ratio = i == 0 ? 0 : step / (clock[i - 1] - clock[i]);
      const double carry = ratio * ratio / (1 + 2 * ratio);
      const double* before = &path[path.size() - 2 * width];
      const double* now = before + width;
      for (std::size_t j = 0; j < width; ++j) {
        state[j] = now[j] + carry * (now[j] - before[j]);
      }
      if (state.back() <= 0) return true;
      if (!step_down(groups, step * (1 + ratio) / (1 + 2 * ratio),
                     damping[i + 1], state.data(), rates.data())) {
        return false;
      }
      if (state.back() <= 0) return true;
      path.insert(path.end(), state.begin(), state.end());
    }
    return false;
  }

  double score(const Path& path, std::size_t row) const {
    return path[(row + 1) * width - 1];
  }

  // Narrows the bracket until its starting scores share about 13 digits.
  void bisect(Path& low, Path& high, std::size_t start) const {
    Path middle;
    for (int i = 0; i < 70; ++i) {
      if (std::abs(score(high, 1) - score(low, 1)) < 1e-13 * score(high, 1)) {
        return;
      }
      poll();
      middle.resize(2 * width);
      for (std::size_t j = 0; j < 2 * width; ++j) {
        middle[j] = (low[j] + high[j]) / 2;
      }
      middle.swap(falls_through(middle, start) ? low : high);
    }
  }

  // The number of steps over which two paths agree.
  std::size_t shared_steps(const Path& low, const Path& high) const {
    const std::size_t rows = std::min(low.size(), high.size()) / width;
    std::size_t row = 2;
    while (row < rows && std::abs(score(high, row) - score(low, row)) <=
                             kAgreement * score(high, row)) {
      ++row;
    }
    return row - 2;
  }
};

}  // namespace

std::vector<double> asymmetric_path(const std::vector<BidderGroup>& groups,
                                    const std::vector<double>& clock,
                                    const std::vector<double>& damping,
                                    const std::function<void()>& poll) {
  const std::size_t width = groups.size() + 1;
  const Shooter shooter{groups, clock, damping, poll, width};
  Path low(2 * width, 0.0);
  Path high = low;
  high[width - 1] = high[2 * width - 1] = 1;

  std::vector<double> result;
  std::size_t start = 0;
  while (true) {
    shooter.bisect(low, high, start);
    const std::size_t steps = shooter.shared_steps(low, high);
    for (std::size_t row = start == 0 ? 1 : 2; row < steps + 2; ++row) {
      result.insert(result.end(), low.data() + row * width,
                    low.data() + (row + 1) * width);
    }
    if (steps == 0 || result.back() < kLowest) return result;
    const auto passed = static_cast<std::ptrdiff_t>(steps * width);
    low.erase(low.begin(), low.begin() + passed);
    high.erase(high.begin(), high.begin() + passed);
    start += steps;
  }
}

}  // namespace iqauction
