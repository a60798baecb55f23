#include "core/infer/homogenize.h"

#include <cmath>
#include <stdexcept>

#include "core/base/rows.h"

namespace iqauction {
namespace {

// Appends the change in the absorbed levels to that in the dense slopes.
void append_levels(const AbsorbedScores& part, Span<double> excess,
                   const std::function<void()>& poll,
                   std::vector<double>& coef) {
  std::vector<double> y(part.residual.size());
  // Squares of the raw amounts could overflow.
  double unit = 1e-300;
  for (std::size_t i = 0; i < y.size(); ++i) {
    y[i] =
        part.residual[i] * excess[static_cast<std::size_t>(part.unit[i]) - 1];
    unit = std::max(unit, std::abs(y[i]));
  }
  for (double& item : y) item /= unit;
  const std::vector<double> right = indicator_sums(part.ones, y);
  for (double& item : y) item = std::abs(item);
  double square = 0;
  for (const double size : indicator_sums(part.ones, y)) square += size * size;
  std::vector<double> levels =
      solve_gram(part.gram, right, 1e-13 * std::sqrt(square), poll);
  if (levels.empty()) {
    throw std::runtime_error(
        "The fixed effects of a resample did not converge. Their levels are "
        "barely linked by the auctions. Use fewer of them.");
  }
  std::vector<double> through(part.levels);
  add_row_effects(part.through, part.levels, coef, through.data());
  for (std::size_t i = 0; i < part.levels; ++i)
    coef.push_back(unit * levels[i] - through[i]);
}

SlopeChange slope_change(const RegressionScores& scores, Span<double> excess,
                         const std::function<void()>& poll) {
  std::vector<double> own(scores.units.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    own[i] = excess[static_cast<std::size_t>(scores.units[i]) - 1];
  }
  SlopeChange change{std::vector<double>(scores.effect.size() / own.size()),
                     std::vector<double>(scores.scales)};
  column_sums(scores.effect, change.coef.size(), own, change.coef.data());
  if (scores.absorbed) append_levels(*scores.absorbed, own, poll, change.coef);
  add_row_effects(scores.centre, scores.scales, change.coef,
                  change.level.data());
  return change;
}

}  // namespace

std::vector<double> DesignRows::times(Span<double> coef) const {
  std::vector<double> effect(rows);
  add_row_effects(x, rows, coef.part(0, x.size() / rows), effect.data());
  for (std::size_t first = 0; first < ones.size(); first += rows) {
    for (std::size_t i = 0; i < rows; ++i) {
      // A new auction's level can be missing.
      const int column = ones[first + i];
      effect[i] +=
          column >= 1 ? coef[static_cast<std::size_t>(column) - 1] : kMissing;
    }
  }
  return effect;
}

Rehomogenized rehomogenize(const std::vector<RegressionScores>& regressions,
                           Span<double> excess, bool logged,
                           const std::function<void()>& poll) {
  Rehomogenized out;
  for (const RegressionScores& scores : regressions) {
    const SlopeChange& change =
        out.slopes.emplace_back(slope_change(scores, excess, poll));
    const std::vector<double> effect = scores.design.times(change.coef);
    out.move.reserve(out.move.size() + effect.size());
    for (std::size_t i = 0; i < effect.size(); ++i) {
      const double move =
          change.level[static_cast<std::size_t>(scores.scale[i]) - 1] -
          effect[i];
      out.move.push_back(logged ? std::exp(move) : move);
    }
  }
  return out;
}

std::vector<double> Covariates::drift(
    const std::vector<SlopeChange>& slopes) const {
  const SlopeChange& change = slopes.at(regression);
  std::vector<double> effect = design.times(change.coef);
  for (double& own : effect) own -= change.level.at(scale);
  return effect;
}

}  // namespace iqauction
