#ifndef IQAUCTION_CORE_INFER_HOMOGENIZE_H_
#define IQAUCTION_CORE_INFER_HOMOGENIZE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/base/indicators.h"
#include "core/base/span.h"

// Homogenizing a resample. The slopes take one Newton step from the fitted
// ones, which is cheap and, unlike a new regression, survives a resample that
// misses a rare factor level. Matrices are stored by column, and numbers of
// rows, units and columns run from 1.

namespace iqauction {

// Rows of covariates: dense columns `x`, and for each absorbed term the column
// of the row's one.
struct DesignRows {
  std::size_t rows = 0;
  Span<double> x;
  Span<int> ones;

  // Their product with `coef`.
  std::vector<double> times(Span<double> coef) const;
};

// What the change in the absorbed levels is computed from.
struct AbsorbedScores {
  Indicators ones;        // The levels of each row, and then its cell.
  Span<double> residual;  // For each row,
  Span<int> unit;         // with its place among the regression's units.
  Gram gram;
  std::size_t levels;
  Span<double> through;  // The coefficients of each dense column on the levels.
};

struct RegressionScores {
  Span<int> units;
  Span<double> effect;  // Each unit's part in the error of the dense slopes.
  std::optional<AbsorbedScores> absorbed;
  std::size_t scales;
  Span<double> centre;  // The mean design row of each scale.
  DesignRows design;    // The distinct rows of the bids,
  Span<int> scale;      // and their scales.
};

// The change in a regression's coefficients, and in the level of each scale.
struct SlopeChange {
  std::vector<double> coef;
  std::vector<double> level;
};

struct Rehomogenized {
  std::vector<SlopeChange> slopes;
  // For the distinct rows of each regression in turn, what to add to a
  // homogenized bid, or if it is `logged`, to multiply it by.
  std::vector<double> move;
};

// Each unit counts `excess` more times than it does in the sample. Throws if
// the absorbed levels can't be solved for.
Rehomogenized rehomogenize(const std::vector<RegressionScores>& regressions,
                           Span<double> excess, bool logged,
                           const std::function<void()>& poll);

// Auctions with given covariates, which one regression puts on one scale.
struct Covariates {
  DesignRows design;
  std::size_t regression;  // These two are from 0.
  std::size_t scale;

  // The change in the effect of each row.
  std::vector<double> drift(const std::vector<SlopeChange>& slopes) const;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_HOMOGENIZE_H_
