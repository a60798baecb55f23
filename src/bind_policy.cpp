#include "bind_policy.h"

#include "core/curve/to_distribution.h"

namespace iq = iqauction;

namespace {

iq::Types as_types(const Rcpp::List& types) {
  const iq::Ladder steps{iq::viewed(types, "value"),
                         iq::viewed(types, "distance")};
  if (steps.value.empty() || steps.distance.size() != steps.value.size() + 1) {
    Rcpp::stop("Expected one more distance than values.");
  }
  auto [value, distance] = iq::as_points(types["entry"], "value", "distance");
  return {steps, {std::move(value), std::move(distance)}};
}

Rcpp::List wrap_types(const iq::Types& types) {
  const auto wrap = [](const iq::Ladder& ladder) {
    return iq::named({{"value", ladder.value}, {"distance", ladder.distance}});
  };
  Rcpp::List out = wrap(types.steps);
  out["entry"] = wrap(types.entry);
  return out;
}

// From ml_market() in R.
iq::Factors as_factors(const Rcpp::List& distribution) {
  iq::Factors factors;
  factors.nodes = iq::each_item(distribution["nodes"], as_types);
  factors.weight = iq::viewed(distribution, "weight");
  factors.multiplied = iq::flag(distribution, "multiplied");
  if (iq::optional_field(distribution, "lift") != R_NilValue) {
    std::tie(factors.weight, factors.lift) =
        iq::as_points(distribution, "weight", "lift");
    factors.multiplier = iq::scalar(distribution, "multiplier");
  } else {
    std::tie(factors.shift, factors.prob) =
        iq::as_points(distribution, "shift", "prob");
  }
  if (factors.weight.size() != factors.nodes.size()) {
    Rcpp::stop("Expected a weight for each node.");
  }
  return factors;
}

iq::ValueDistribution as_distribution(const Rcpp::List& list) {
  iq::ValueDistribution distribution{iq::as_rules(list["auction"]),
                                     as_types(list), std::nullopt,
                                     std::nullopt};
  if (iq::optional_field(list, "raw") != R_NilValue)
    distribution.raw = as_types(list["raw"]);
  if (iq::optional_field(list, "nodes") != R_NilValue)
    distribution.factors = as_factors(list);
  return distribution;
}

}  // namespace

// The types of a curve, with its `raw` ones if there is a `smoother`. `steep`
// is NA for the estimate.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_distribution(const Rcpp::List& curve, SEXP smoother,
                            double unseen, double steep) {
  iq::Tails tails{unseen, std::nullopt};
  if (!std::isnan(steep)) tails.steep = steep;
  const iq::ValueDistribution distribution = iq::to_distribution(
      iq::as_curve(curve), tails, iq::optional_smoother(smoother));
  Rcpp::List out = wrap_types(distribution.types);
  if (distribution.raw) out["raw"] = wrap_types(*distribution.raw);
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_types_along(const Rcpp::List& points,
                           const Rcpp::List& auction) {
  const auto [rank, value] = iq::as_points(points, "rank", "value");
  return wrap_types(iq::types_along(rank, value, iq::as_rules(auction)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_kept_out(const Rcpp::List& entry, SEXP reserves) {
  auto [value, distance] = iq::as_points(entry, "value", "distance");
  const iq::Ladder ladder{std::move(value), std::move(distance)};
  const iq::Span<double> at = iq::numbers(reserves);
  return iq::map_polled(at.size(),
                        [&](size_t i) { return iq::kept_out(ladder, at[i]); });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_all_below(const Rcpp::List& auction, SEXP distances) {
  const iq::Rules rules = iq::as_rules(auction);
  const iq::Span<double> at = iq::numbers(distances);
  return iq::map_polled(at.size(),
                        [&](size_t i) { return iq::all_below(rules, at[i]); });
}

// A row for each of the policy's points, and a column for each measure.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_policy(const Rcpp::List& distribution,
                               const Rcpp::List& policy, double drift) {
  const iq::Policy asked = iq::as_policy(policy);
  Rcpp::NumericMatrix out(static_cast<int>(asked.points.size()),
                          static_cast<int>(asked.measures.size()));
  iq::answer_policy(as_distribution(distribution), asked, drift,
                    iq::interruptible(1), out.begin());
  for (double& item : out) item = iq::or_na(item);
  return out;
}

// `outside`, the `most` that may be tried and the result are signed as in a
// sale.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_best_reserve(const Rcpp::List& distribution, double bidders,
                            double outside, double most) {
  const iq::ValueDistribution own = as_distribution(distribution);
  const iq::BestReserve best =
      iq::best_reserve(own, iq::rules_for(own, bidders), outside, most);
  return Rcpp::List::create(Rcpp::Named("reserve") = best.reserve,
                            Rcpp::Named("corner") = best.corner);
}

// `empty` is NA if auctions with no bid are unrecorded.
// [[Rcpp::export(rng = false)]]
double cpp_screened_share(const Rcpp::List& auction, double auctions,
                          double entered, double empty) {
  return iq::screened_share(
      iq::as_rules(auction), auctions, entered,
      std::isnan(empty) ? std::nullopt : std::optional(empty));
}
