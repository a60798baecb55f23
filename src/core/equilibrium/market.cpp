#include "core/equilibrium/market.h"

#include <algorithm>
#include <cmath>

#include "core/base/special.h"

namespace iqauction::entry {
namespace {

constexpr double kStep = 2 * kWidest / (kPoints - 1);
constexpr std::size_t kProfitColumn = 4;

double point(std::size_t i) { return kStep * static_cast<double>(i) - kWidest; }

double bell(double x) { return 0.3989422804014327 * std::exp(-x * x / 2); }

// The chances that 0 to all of some `firms` enter at the threshold `z`.
struct Binomial {
  Binomial(std::size_t firms, double z) : chance(firms + 1) {
    const double p = normal_cdf(z);
    const double q = normal_cdf(-z);
    const auto size = static_cast<double>(firms);
    mean = size * p;
    pull = bell(z) / (p * q);
    // The likelier end comes first, since the other may underflow.
    const double odds = std::min(p, q) / std::max(p, q);
    chance[0] = raised(std::max(p, q), size);
    for (std::size_t k = 0; k < firms; ++k) {
      const auto count = static_cast<double>(k);
      chance[k + 1] = chance[k] * odds * (size - count) / (count + 1);
    }
    if (p > q) std::reverse(chance.begin(), chance.end());
  }

  // The derivative of a log chance in z.
  double score(std::size_t k) const {
    return pull * (static_cast<double>(k) - mean);
  }

  std::vector<double> chance;
  double mean;
  double pull;
};

// The mean of Phi over [from, to].
double mean_chance(double from, double to) {
  if (std::abs(to - from) < 1e-6) return normal_cdf((from + to) / 2);
  // The smaller tail keeps its precision.
  const double side = from + to > 0 ? -1 : 1;
  const auto integral = [](double x) { return x * normal_cdf(x) + bell(x); };
  const double mean =
      (integral(side * to) - integral(side * from)) / (side * (to - from));
  return side > 0 ? mean : 1 - mean;
}

double noise_of(double selection) {
  return std::max(std::sqrt(1 - selection * selection), 1e-6);
}

// Adds the five columns for `firms` potential bidders to `out`. `own` is the
// chance that the last entrant is above the scores in each interval, `above` is
// from entered_above(), and `unbeaten` is the chance that no rival enters
// there.
void add_selected(const Steps& rivals, const Steps& lone, double firms,
                  const std::vector<double>& own,
                  const std::vector<double>& above,
                  const std::vector<double>& unbeaten,
                  std::array<double, kProfitColumn + 1>& out) {
  const double alone = unbeaten[0];
  double worth = 0;
  double surplus = alone * lone.slack * above[0];
  out[kProfitColumn] = alone * lone.slack;
  for (std::size_t j = 0; j + 1 < kPoints; ++j) {
    const double faced = (unbeaten[j] + unbeaten[j + 1]) / 2 - alone;
    const double rent = faced * rivals.rise[j] + alone * lone.rise[j];
    out[kProfitColumn] += own[j] * rent;
    surplus += (above[j] + above[j + 1]) / 2 * rent;
    // The chances that the best entrant is here, alone or with rivals.
    const double sole = firms * alone * (above[j] - above[j + 1]);
    const double best = unbeaten[j + 1] * (1 - above[j + 1]) -
                        unbeaten[j] * (1 - above[j]) - sole;
    out[1] += best * rivals.meets[j] + sole * lone.meets[j];
    worth += best * rivals.worth[j] + sole * lone.worth[j];
  }
  out[3] = firms * surplus;
  out[2] = worth - out[3];
}

}  // namespace

Profit CountMarket::profit(const Counts& potential, const Pair& z,
                           std::size_t group) const {
  const Counts own{group == 0 ? 1U : 0U, group};
  const Binomial first(potential[0] - own[0], z[0]);
  const Binomial second(potential[1] - own[1], z[1]);
  Profit sum{};
  for (std::size_t j = 0; j < second.chance.size(); ++j) {
    for (std::size_t i = 0; i < first.chance.size(); ++i) {
      const double part = first.chance[i] * second.chance[j] *
                          at(i + own[0], j + own[1], 3 + 3 * group) /
                          static_cast<double>(1 + (group == 0 ? i : j));
      sum.value += part;
      sum.slope[0] += part * first.score(i);
      sum.slope[1] += part * second.score(j);
    }
  }
  return sum;
}

double CountMarket::outcome(const Counts& potential, const Pair& z,
                            std::size_t column) const {
  const Binomial first(potential[0], z[0]);
  const Binomial second(potential[1], z[1]);
  double sum = 0;
  for (std::size_t j = 0; j <= potential[1]; ++j) {
    for (std::size_t i = 0; i <= potential[0]; ++i) {
      sum += first.chance[i] * second.chance[j] * at(i, j, column);
    }
  }
  return sum;
}

Profit SelectionMarket::profit(const Counts& potential, const Pair& z,
                               std::size_t /*group*/) const {
  return read(potential[0], z[0], kProfitColumn);
}

double SelectionMarket::outcome(const Counts& potential, const Pair& z,
                                std::size_t column) const {
  return read(potential[0], z[0], column).value;
}

// By Catmull and Rom's cubic, whose slope is continuous.
Profit SelectionMarket::read(std::size_t potential, double z,
                             std::size_t column) const {
  const double place = (std::clamp(z, -kWidest, kWidest) + kWidest) / kStep;
  const std::size_t i = std::min(static_cast<std::size_t>(place), kPoints - 2);
  const double t = place - static_cast<double>(i);
  const double* y =
      table_.begin() + kPoints * (potential + (most_ + 1) * column);
  const double rise = y[i + 1] - y[i];
  const double left = i > 0 ? (y[i + 1] - y[i - 1]) / 2 : rise;
  const double right = i + 2 < kPoints ? (y[i + 2] - y[i]) / 2 : rise;
  const double square = 3 * rise - 2 * left - right;
  const double cube = left + right - 2 * rise;
  return {y[i] + t * (left + t * (square + t * cube)),
          {(left + t * (2 * square + 3 * t * cube)) / kStep, 0}};
}

std::vector<double> entered_above(double z, double selection) {
  const double noise = noise_of(selection);
  std::vector<double> above(kPoints, 0);
  for (std::size_t j = kPoints - 1; j-- > 0;) {
    const double mass = normal_cdf(-point(j)) - normal_cdf(-point(j + 1));
    above[j] = above[j + 1] +
               mass * mean_chance((z + selection * point(j)) / noise,
                                  (z + selection * point(j + 1)) / noise);
  }
  const double scale = above[0] > 0 ? normal_cdf(z) / above[0] : 0;
  for (double& chance : above) chance *= scale;
  return above;
}

std::vector<double> selection_table(const Steps& rivals, const Steps& lone,
                                    double selection, std::size_t most) {
  const double noise = noise_of(selection);
  std::vector<double> table(kPoints * (most + 1) * (kProfitColumn + 1), 0);
  std::vector<double> own(kPoints - 1);
  for (std::size_t i = 0; i < kPoints; ++i) {
    const double centre = -selection * point(i);
    for (std::size_t j = 0; j < own.size(); ++j) {
      own[j] = mean_chance((centre - point(j)) / noise,
                           (centre - point(j + 1)) / noise);
    }
    const std::vector<double> above = entered_above(point(i), selection);
    std::vector<double> unbeaten(kPoints, 1);
    for (std::size_t firms = 1; firms <= most; ++firms) {
      std::array<double, kProfitColumn + 1> found{};
      add_selected(rivals, lone, static_cast<double>(firms), own, above,
                   unbeaten, found);
      for (std::size_t column = 0; column < found.size(); ++column) {
        table[i + kPoints * (firms + (most + 1) * column)] = found[column];
      }
      for (std::size_t j = 0; j < kPoints; ++j) unbeaten[j] *= 1 - above[j];
    }
  }
  return table;
}

}  // namespace iqauction::entry
