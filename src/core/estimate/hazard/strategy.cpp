#include "core/estimate/hazard/strategy.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace iqauction {
namespace {

// How far the strategy is above the bid, at each of some points on a line.
using Excess = std::function<Numbers(const Numbers&)>;

struct Bracket {
  double low;
  double high;
  double below;  // The excess at `low`.
  double above;
};

// Closes in on the first point where the excess is not negative. Where it is
// undefined, it counts as positive if `stop_at_nan`, and else as negative.
Bracket narrow(const Excess& excess, Bracket at, bool stop_at_nan) {
  constexpr std::size_t kCuts = 32;
  Numbers x(kCuts - 1);
  for (int round = 0; round < 11; ++round) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = at.low + (at.high - at.low) * static_cast<double>(i + 1) / kCuts;
    }
    const Numbers y = excess(x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (y[i] >= 0 || (stop_at_nan && std::isnan(y[i]))) {
        at = {at.low, x[i], at.below, y[i]};
        break;
      }
      at = {x[i], at.high, y[i], at.above};
    }
  }
  return at;
}

// Whether a narrowed bracket holds a root, and not a jump or a pole.
bool holds_root(const Bracket& at, double scale) {
  return at.above <= 1e-7 * scale;
}

}  // namespace

Slopes slopes_at(const Strategy& strategy, Numbers type, Numbers ratio,
                 double unit) {
  const std::size_t n = type.size();
  type.resize(3 * n);
  ratio.resize(3 * n);
  for (std::size_t i = 0; i < n; ++i) {
    const double step = 1e-6 * unit + 1e-10 * std::abs(type[i]);
    type[n + i] = type[i] + step;
    ratio[n + i] = ratio[i];
    type[2 * n + i] = type[i];
    ratio[2 * n + i] = ratio[i] * (1 + 1e-6) + step;
  }
  Slopes at{strategy(type, ratio), Numbers(n), Numbers(n)};
  for (std::size_t i = 0; i < n; ++i) {
    at.by_type[i] = (at.bid[n + i] - at.bid[i]) / (type[n + i] - type[i]);
    at.by_ratio[i] =
        (at.bid[2 * n + i] - at.bid[i]) / (ratio[2 * n + i] - ratio[i]);
  }
  at.bid.resize(n);
  return at;
}

double lowest_type(const Strategy& strategy, double bid, double spread) {
  const Excess excess = [&](const Numbers& type) {
    Numbers y = strategy(type, Numbers(type.size()));
    for (double& item : y) item -= bid;
    return y;
  };
  Numbers x{0, bid};
  for (int power = -40; power <= 40; ++power) {
    const double step = std::ldexp(spread, power);
    x.insert(x.end(), {-step, step, bid - step, bid + step});
  }
  std::sort(x.begin(), x.end());
  const Numbers y = excess(x);

  std::vector<Bracket> rises;
  Unsolved::Cause cause = Unsolved::kUndefined;
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (y[i] >= 0 && !(y[i - 1] >= 0)) {
      rises.push_back({x[i - 1], x[i], y[i - 1], y[i]});
    }
    if (y[i] < 0 && y[i - 1] >= 0) cause = Unsolved::kFallsInType;
    if (!std::isnan(y[i]) && cause == Unsolved::kUndefined) {
      cause = Unsolved::kOutOfRange;
    }
  }
  std::sort(rises.begin(), rises.end(), [bid](Bracket a, Bracket b) {
    return std::abs(a.high - bid) < std::abs(b.high - bid);
  });
  for (const Bracket& rise : rises) {
    const Bracket at = narrow(excess, rise, false);
    if (holds_root(at, spread + std::abs(bid))) return at.high;
    if (std::isnan(at.below)) cause = Unsolved::kUndefined;
  }
  throw Unsolved{cause, 0};
}

double first_extent(const Strategy& strategy, Ray ray, double bid, double unit,
                    double level) {
  const Excess excess = [&](const Numbers& x) {
    Numbers type(x.size());
    Numbers ratio(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      type[i] = ray.type + ray.share * x[i];
      ratio[i] = x[i] / ray.width;
    }
    Numbers y = strategy(type, ratio);
    for (double& item : y) item -= bid;
    return y;
  };
  Numbers x{0};
  for (int power = -50; power <= 50; ++power) {
    x.push_back(std::ldexp(unit, power));
  }
  const Numbers y = excess(x);
  if (y[0] >= 0) return 0;
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (y[i] < 0) continue;
    const Bracket at = narrow(excess, {x[i - 1], x[i], y[i - 1], y[i]}, true);
    if (std::isnan(at.above)) throw Unsolved{Unsolved::kUndefined, level};
    if (!holds_root(at, std::abs(y[1]) + std::abs(bid))) break;
    return at.high;
  }
  throw Unsolved{Unsolved::kOutOfRange, level};
}

}  // namespace iqauction
