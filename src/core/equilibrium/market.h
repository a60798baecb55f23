#ifndef IQAUCTION_CORE_EQUILIBRIUM_MARKET_H_
#define IQAUCTION_CORE_EQUILIBRIUM_MARKET_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/base/span.h"

// What an auction brings if each of its potential bidders enters with the
// chance Phi(z), for its group's threshold z. Amounts are signed as in a sale.
//
// The outcomes are the misallocation, and then each group's chance of winning,
// payment and surplus.

namespace iqauction::entry {

constexpr std::size_t kGroups = 2;  // The second may have no firms.
constexpr double kWidest = 6;       // No threshold is further from 0.

using Pair = std::array<double, kGroups>;
using Counts = std::array<std::size_t, kGroups>;

// The expected profit of a firm at its group's threshold, if it enters, and its
// derivatives in both thresholds.
struct Profit {
  double value;
  Pair slope;
};

class Market {
 public:
  virtual ~Market() = default;
  // For a `group` that has some of the `potential` bidders.
  virtual Profit profit(const Counts& potential, const Pair& z,
                        std::size_t group) const = 0;
  virtual double outcome(const Counts& potential, const Pair& z,
                         std::size_t column) const = 0;
};

// If entrants are like any other firms. The `table` has each outcome for 0 to
// the `most` bidders of each group, with the first group's running fastest.
class CountMarket : public Market {
 public:
  CountMarket(Span<double> table, const Counts& most)
      : table_(table), most_(most) {}
  Profit profit(const Counts& potential, const Pair& z,
                std::size_t group) const override;
  double outcome(const Counts& potential, const Pair& z,
                 std::size_t column) const override;

 private:
  double at(std::size_t first, std::size_t second, std::size_t column) const {
    return table_[first + (most_[0] + 1) * (second + (most_[1] + 1) * column)];
  }

  Span<double> table_;
  Counts most_;
};

// Thresholds and normal scores of values are known at so many even points.
constexpr std::size_t kPoints = 241;

// If entry selects the stronger firms of one group. The `table` is from
// selection_table().
class SelectionMarket : public Market {
 public:
  SelectionMarket(Span<double> table, std::size_t most)
      : table_(table), most_(most) {}
  Profit profit(const Counts& potential, const Pair& z,
                std::size_t group) const override;
  double outcome(const Counts& potential, const Pair& z,
                 std::size_t column) const override;

 private:
  Profit read(std::size_t potential, double z, std::size_t column) const;

  Span<double> table_;
  std::size_t most_;
};

// The values between each two scores, under a reserve: how far they `rise`
// above it, the share that `meets` it, and that share times their mean `worth`.
// The weakest value is above the reserve by `slack`.
struct Steps {
  Span<double> rise;
  Span<double> meets;
  Span<double> worth;
  double slack;
};

// For each threshold, and 0 to the `most` potential bidders: the four outcomes
// and then the profit. The values are as for `rivals`, or for a `lone` bidder.
// A low entry cost has the correlation `selection` with a high score.
std::vector<double> selection_table(const Steps& rivals, const Steps& lone,
                                    double selection, std::size_t most);

// The chance that a firm enters with a score above each, at the threshold `z`.
std::vector<double> entered_above(double z, double selection);

}  // namespace iqauction::entry

#endif  // IQAUCTION_CORE_EQUILIBRIUM_MARKET_H_
