#ifndef IQAUCTION_CORE_INFER_REPLICATE_H_
#define IQAUCTION_CORE_INFER_REPLICATE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/parallel.h"
#include "core/curve/curve.h"
#include "core/estimate/pool.h"
#include "core/estimate/response.h"
#include "core/infer/homogenize.h"
#include "core/infer/resample.h"

// A whole replicate of a fit of steps: draw auctions, homogenize, and refit.
// Cells are numbered from 0; units, and places among the distinct rows of the
// regressions, from 1.

namespace iqauction {

struct Resampling {
  ResamplePlan plan;
  std::vector<RegressionScores> regressions;
  bool logged;
};

struct RivalCell {
  std::size_t cell;
  double count;  // How many of them a bidder faces, over 1 - crra.
};

struct CellBids {
  Rules rules;

  // The homogenized bids in increasing order, signed as in a sale if
  // the cell responds to rivals. `place` is empty without covariates.
  Span<double> bid;
  Span<int> unit;
  Span<int> place;

  // With beliefs, the number of bidders in each bid's auction.
  Span<double> bidders;

  // With a reserve, the unit of each auction with its number of bids, and the
  // units that drew none, if such are recorded.
  Span<int> auction_unit;
  Span<double> entered;
  std::optional<Span<int>> empty_unit;

  // For a cell that responds to rivals.
  double score_multiplier = 1;
  std::vector<RivalCell> rivals;
  double bandwidth = 0;  // These two if they are affiliated. The second is
  double centre_bandwidth = 0;  // for the fit that intervals are centred on.
};

enum class Rivalry : std::uint8_t { kSymmetric, kIndependent, kAffiliated };

struct StepFit {
  std::vector<CellBids> cells;
  Trim trim;
  Interval support;
  Rivalry rivalry;
  std::vector<std::vector<std::size_t>> pools;  // Empty unless it is pooled.
  std::vector<Precision> precision;             // For each cell, if it is.
};

// One thread's replicate. A curve is fitted only when it is first asked for.
// The arguments must outlive this.
class Replicate {
 public:
  Replicate(const Resampling& resampling, const StepFit& fit, Workers workers);

  void draw(std::uint64_t seed);

  const std::vector<SlopeChange>& slopes() const { return moved_.slopes; }
  const Workers& workers() const { return workers_; }

  // A cell's bids, in order, and as its CellBids faces them.
  Span<double> bids(std::size_t cell);

  // A cell's curve, or that of the fit on which intervals are `centred`. It is
  // null if the resample leaves it nothing to fit.
  const Curve* curve(std::size_t cell, bool centred);

 private:
  // A result that is made once a draw, if at all.
  template <typename T>
  struct Lazy {
    bool made = false;
    std::optional<T> result;

    template <typename Make>
    const T* get(Make make) {
      if (!made) result = make();
      made = true;
      return result ? &*result : nullptr;
    }
  };

  struct CellState {
    Lazy<Span<double>> bids;
    Lazy<SortedEncounters> rivalries;
    std::array<Lazy<Curve>, 2> own;  // Its curve, and its centre's.
    std::array<Lazy<Curve>, 2> pooled;
  };

  double count(int unit) const {
    return counts_[static_cast<std::size_t>(unit) - 1];
  }
  double moved_bid(const CellBids& cell, std::size_t row) const;
  Rules drawn_rules(const CellBids& cell) const;
  SortedEncounters rivalries(std::size_t cell);
  std::optional<Curve> refit(std::size_t cell, bool centred);
  const Curve* own_curve(std::size_t cell, bool centred);

  const Resampling& resampling_;
  const StepFit& fit_;
  Workers workers_;
  std::vector<std::size_t> pool_of_;

  std::vector<std::uint8_t> counts_;
  std::vector<double> excess_;
  Rehomogenized moved_;
  std::vector<CellState> states_;
  std::vector<std::array<Lazy<PooledSteps>, 2>> pools_;
  std::vector<Interval> best_two_;  // The two highest scores in each unit.

  std::vector<std::vector<double>> buffers_;  // One for each cell's bids.
  std::vector<double> shifted_;
  std::vector<double> repeated_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_REPLICATE_H_
