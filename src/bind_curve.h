#ifndef IQAUCTION_BIND_CURVE_H_
#define IQAUCTION_BIND_CURVE_H_

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>

#include "bind.h"
#include "core/curve/questions.h"
#include "core/estimate/pool.h"

// R's curves as the core's. They view R's vectors, which must outlive them.

namespace iqauction {

inline Column viewed(const Rcpp::List& list, const char* name) {
  return Column::view(field(list, name));
}

// The fields `x` and `y`, which are points to interpolate.
inline std::pair<Column, Column> as_points(const Rcpp::List& list,
                                           const char* x, const char* y) {
  std::pair<Column, Column> points{viewed(list, x), viewed(list, y)};
  if (points.first.empty() || points.first.size() != points.second.size()) {
    Rcpp::stop("Expected points to interpolate.");
  }
  return points;
}

inline Curve as_curve(const Rcpp::List& list) {
  Curve curve;
  curve.rules = as_rules(list["auction"]);
  curve.support = as_interval(list["support"]);
  curve.n = scalar(list, "n");
  std::tie(curve.edge, curve.rank) = as_points(list, "edge", "rank");
  std::tie(curve.value, curve.raw) = as_points(list, "value", "raw");
  std::tie(curve.bid_low, curve.bid_high) =
      as_points(list, "bid_low", "bid_high");
  if (curve.edge.size() != curve.size() + 1 ||
      curve.bid_low.size() != curve.size()) {
    Rcpp::stop("Expected one more edge than steps.");
  }
  std::tie(curve.sketch_position, curve.sketch_bid) =
      as_points(list["sketch"], "position", "bid");
  if (list.inherits("path_curve")) {
    std::tie(curve.path_level, curve.path_value) =
        as_points(list["path"], "level", "value");
  }
  curve.pooled = flag(list, "pooled");
  curve.responding = list.inherits("mix_curve");
  curve.first_price = !list.inherits("hazard_curve");
  return curve;
}

inline Smoother as_smoother(const Rcpp::List& smoother) {
  auto [knot, bandwidth] = as_points(smoother, "knot", "bandwidth");
  return {std::move(knot), std::move(bandwidth),
          Rcpp::as<int>(smoother["power"]), flag(smoother, "debiased"),
          as_interval(smoother["fences"])};
}

inline std::optional<Smoother> optional_smoother(SEXP smoother) {
  if (smoother == R_NilValue) return std::nullopt;
  return as_smoother(smoother);
}

inline Shaping as_shaping(const Rcpp::List& curve) {
  Shaping shaping;
  if (curve.inherits("smooth_curve"))
    shaping.smoother = as_smoother(curve["smoother"]);
  if (curve.inherits("density_curve")) {
    const Rcpp::List window = curve["window"];
    auto [at, bandwidth] = as_points(window, "at", "bandwidth");
    shaping.density = {std::move(at),           std::move(bandwidth),
                       flag(window, "fixed"),   flag(window, "debiased"),
                       flag(window, "plain"),   scalar(window, "mass"),
                       flag(window, "gaussian")};
    shaping.unseen = scalar(curve, "unseen");
  }
  return shaping;
}

// The place of `name` among `names`, which follow an enumeration.
template <typename Enumeration>
Enumeration as_choice(const std::string& name,
                      std::initializer_list<const char*> names) {
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) Rcpp::stop("Did not expect \"" + name + "\".");
  return static_cast<Enumeration>(found - names.begin());
}

inline Question as_question(const std::string& name) {
  return as_choice<Question>(name,
                             {"quantile", "cdf", "density", "bid", "markup"});
}

inline Precision as_precision(const Rcpp::List& precision) {
  const auto [rank, sd] = as_points(precision, "rank", "sd");
  return {rank, sd, as_interval(precision["core"]), flag(precision, "spare")};
}

}  // namespace iqauction

#endif  // IQAUCTION_BIND_CURVE_H_
