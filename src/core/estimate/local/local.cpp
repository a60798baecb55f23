#include "core/estimate/local/local.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "core/base/rows.h"
#include "core/base/search.h"
#include "core/estimate/aqr/augmented_quantile.h"
#include "core/estimate/aqr/scaling.h"
#include "core/estimate/local/repeated_bids.h"

namespace iqauction {
namespace {

// The bids within a window of a point.
struct Neighbours {
  std::vector<double> bid;
  std::vector<double> weight;
  std::vector<double> distance;  // By column, in windows.
};

// Those of `rows` that are within a window of the box from `low` to `high`.
std::vector<std::size_t> rows_near(const LocalModel& model,
                                   std::vector<std::size_t> rows,
                                   Span<double> low, Span<double> high) {
  for (std::size_t j = 0; j < model.window.size(); ++j) {
    const double* const x = model.x.begin() + j * model.bid.size();
    std::size_t kept = 0;
    for (const std::size_t i : rows) {
      rows[kept] = i;
      kept += static_cast<std::size_t>(std::max(low[j] - x[i], x[i] - high[j]) <
                                       model.window[j]);
    }
    rows.resize(kept);
  }
  return rows;
}

Neighbours neighbours_of(const LocalModel& model, Span<std::size_t> rows,
                         Span<double> at) {
  Neighbours near;
  near.weight.assign(rows.size(), 1);
  for (const std::size_t i : rows) near.bid.push_back(model.bid[i]);
  for (std::size_t j = 0; j < at.size(); ++j) {
    const double* const x = model.x.begin() + j * model.bid.size();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double t = (x[rows[i]] - at[j]) / model.window[j];
      near.distance.push_back(t);
      for (int k = 0; k < model.power; ++k) near.weight[i] *= 1 - t * t;
    }
  }
  return near;
}

// Weighted quantile regressions on the distance from a point, at ten levels.
class LocalPlanes {
 public:
  LocalPlanes(const Neighbours& near, Span<double> y, const Workers& workers);

  // The change in `y` that keeps its rank where `distance` is zero. An
  // auction's own bids do not move even by rounding, or they could fall on the
  // next step.
  double move(double y, Span<double> distance) const;

 private:
  static constexpr std::size_t kLevels = 10;
  using Path = std::array<double, kLevels>;

  Path level_{};
  Path intercept_{};
  std::vector<Path> slope_;  // For each column; zero if it is collinear.
};

LocalPlanes::LocalPlanes(const Neighbours& near, Span<double> y,
                         const Workers& workers)
    : slope_(near.distance.size() / y.size()) {
  constexpr double kBandwidth = 0.15;
  constexpr std::size_t kTerms = 2;
  const std::size_t rows = y.size();
  const std::vector<std::size_t> kept =
      independent_columns(near.distance, rows);
  std::vector<double> x;
  for (const std::size_t j : kept) {
    const double* const column = &near.distance[j * rows];
    x.insert(x.end(), column, column + rows);
  }
  const ScaledRegression data = scale_regression(x, y, kTerms, workers.poll);
  std::vector<double> start = data.start;
  start.push_back(3 * kBandwidth);
  start.resize(kTerms * data.start.size());
  for (std::size_t l = 0; l < kLevels; ++l) {
    level_[l] = 0.05 + 0.1 * static_cast<double>(l);
  }
  const AugmentedRegression::Path path =
      AugmentedRegression(data.x, data.y, near.weight,
                          {Kernel(1), kBandwidth, kTerms, data.steady})
          .solve_path({level_.data(), kLevels}, start, workers);
  for (std::size_t l = 0; l < kLevels; ++l) {
    intercept_[l] = data.scale * path.coef[l][0];
    for (std::size_t k = 1; k <= kept.size(); ++k) {
      const double slope = data.scale * path.coef[l][k] / data.size[k];
      slope_[kept[k - 1]][l] = slope;
      intercept_[l] -= slope * data.shift[k];
    }
    intercept_[l] += data.offset;
  }
}

double LocalPlanes::move(double y, Span<double> distance) const {
  Path rise{};
  Path quantile{};
  for (std::size_t l = 0; l < kLevels; ++l) {
    for (std::size_t j = 0; j < distance.size(); ++j) {
      rise[l] += slope_[j][l] * distance[j];
    }
    quantile[l] = intercept_[l] + rise[l];
    if (!std::isfinite(quantile[l])) return kMissing;
  }
  if (!std::is_sorted(quantile.begin(), quantile.end())) {
    std::sort(quantile.begin(), quantile.end());
  }
  return -interpolate({quantile.data(), kLevels}, {rise.data(), kLevels}, y);
}

// Moves the bids of `near` to `point`, and returns the moves of its own.
std::vector<double> move_bids(const LocalModel& model, const LocalPoint& point,
                              Neighbours& near, const Workers& workers) {
  const auto response = [&](double bid) {
    return model.logged ? std::log(bid) : bid;
  };
  std::vector<double> y(near.bid.size());
  std::transform(near.bid.begin(), near.bid.end(), y.begin(), response);
  const LocalPlanes planes(near, y, workers);
  std::vector<double> distance(point.at.size());
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (std::size_t j = 0; j < distance.size(); ++j) {
      distance[j] = near.distance[j * y.size() + i];
    }
    const double move = planes.move(y[i], distance);
    near.bid[i] =
        model.logged ? near.bid[i] * std::exp(move) : near.bid[i] + move;
  }
  std::vector<double> moves(point.bid.size());
  for (std::size_t i = 0; i < moves.size(); ++i) {
    bool away = false;
    for (std::size_t j = 0; j < distance.size(); ++j) {
      distance[j] =
          (point.x[i * distance.size() + j] - point.at[j]) / model.window[j];
      away = away || distance[j] != 0;
    }
    if (away) moves[i] = planes.move(response(point.bid[i]), distance);
  }
  return moves;
}

bool has_spread(Span<double> bids) {
  const Extent range = extent(bids);
  return range.missing == 0 && range.low < range.high &&
         std::isfinite(range.high - range.low);
}

std::optional<LocalFit> local_fit(const LocalModel& model,
                                  const std::vector<std::size_t>& rows,
                                  const LocalPoint& point,
                                  const Workers& workers) {
  constexpr double kLeastWorth = 20;
  Neighbours near = neighbours_of(
      model, rows_near(model, rows, point.at, point.at), point.at);
  long double sum = 0;
  long double squares = 0;
  for (const double weight : near.weight) {
    sum += weight;
    squares += weight * weight;
  }
  LocalFit fit;
  if (squares > 0) fit.worth = static_cast<double>(sum * sum / squares);
  if (fit.worth < kLeastWorth || !has_spread(near.bid)) return std::nullopt;
  const double mean =
      static_cast<double>(sum) / static_cast<double>(near.bid.size());
  for (double& weight : near.weight) weight /= mean;

  fit.move = model.linear ? move_bids(model, point, near, workers)
                          : std::vector<double>(point.bid.size());
  if (!has_spread(near.bid)) return std::nullopt;
  std::vector<WeightedBid> bids(near.bid.size());
  for (std::size_t i = 0; i < bids.size(); ++i) {
    bids[i] = {near.bid[i], near.weight[i]};
  }
  fit.steps = RepeatedBids(std::move(bids), model.bid.size())
                  .steps(model.auction, model.trim);
  if (fit.steps.bid_low[0] == fit.steps.bid_high.back()) return std::nullopt;
  return fit;
}

}  // namespace

std::vector<std::optional<LocalFit>> local_fits(
    const LocalModel& model, const std::vector<LocalPoint>& points,
    const Workers& workers) {
  // One pass over all the bids serves every point.
  std::vector<double> low(model.window.size(), kInfinity);
  std::vector<double> high(model.window.size(), -kInfinity);
  for (const LocalPoint& point : points) {
    for (std::size_t j = 0; j < low.size(); ++j) {
      low[j] = std::min(low[j], point.at[j]);
      high[j] = std::max(high[j], point.at[j]);
    }
  }
  std::vector<std::size_t> rows(model.bid.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = i;
  rows = rows_near(model, std::move(rows), low, high);

  std::vector<std::optional<LocalFit>> fits(points.size());
  parallel_for(points.size(), workers, [&](std::size_t i, std::size_t worker) {
    // Only the calling thread may poll, and a lone point has all the threads.
    Workers own;
    if (worker == 0) own.poll = workers.poll;
    if (points.size() == 1) own.threads = workers.threads;
    fits[i] = local_fit(model, rows, points[i], own);
  });
  return fits;
}

}  // namespace iqauction
