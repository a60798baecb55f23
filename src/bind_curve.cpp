#include "bind_curve.h"

#include "core/base/search.h"
#include "core/curve/bandwidth.h"
#include "core/curve/density_bandwidth.h"
#include "core/curve/density_linear.h"
#include "core/curve/mixture.h"
#include "core/estimate/pool.h"

namespace iq = iqauction;

namespace {

// The fields of a curve that have an entry for each step, or for each edge.
Rcpp::List wrap_step_fields(const iq::Curve& curve) {
  return iq::named({{"edge", curve.edge},
                    {"rank", curve.rank},
                    {"value", curve.value},
                    {"raw", curve.raw},
                    {"bid_low", curve.bid_low},
                    {"bid_high", curve.bid_high}});
}

// Those of `part`, or none if it is the whole `curve`.
Rcpp::List changed_steps(const iq::Curve& part, const iq::Curve& curve) {
  const bool whole =
      part.size() == curve.size() && part.rank.begin() == curve.rank.begin();
  return whole ? Rcpp::List() : wrap_step_fields(part);
}

iq::Pilot as_pilot(const Rcpp::List& pilot) {
  const auto levels = [&](const char* name) {
    iq::Column column = iq::viewed(pilot, name);
    if (column.size() != iq::kPilotBins + 1) Rcpp::stop("Expected a pilot.");
    return column;
  };
  return {levels("rank"),  levels("slope"), levels("value"),
          levels("share"), levels("lever"), levels("spacing")};
}

Rcpp::List wrap_smoother(const iq::Smoother& smoother) {
  return iq::named(
      {{"knot", smoother.knot}, {"bandwidth", smoother.bandwidth}});
}

// A smooth curve's density, under its `window` if it has one yet.
iq::DensityCurve as_density(const Rcpp::List& curve) {
  return {{iq::as_curve(curve), iq::as_smoother(curve["smoother"])},
          iq::as_shaping(curve).density.value_or(iq::DensityPlan())};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_interpolate(SEXP x, SEXP y, SEXP at) {
  if (Rf_xlength(x) == 0 || Rf_xlength(x) != Rf_xlength(y)) {
    Rcpp::stop("Expected points to interpolate.");
  }
  Rcpp::NumericVector out = iq::unfilled(iq::size_of(at));
  iq::interpolate(iq::numbers(x), iq::numbers(y), iq::numbers(at), out.begin());
  return out;
}

// A column of quantiles at `probs` for each mixture, whose components are the
// next `size` of the `parts`. Each has a `table`, which is a column of the
// `quantiles` at the `levels`, and a `shift` and `weight`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_mixture_quantiles(SEXP levels, SEXP quantiles,
                                          const Rcpp::List& parts, SEXP size,
                                          SEXP probs, int threads) {
  const iq::Span<double> level = iq::numbers(levels);
  const iq::Span<double> tables = iq::numbers(quantiles);
  const iq::Span<double> prob = iq::numbers(probs);
  const iq::Span<int> table = iq::labels(parts["table"]);
  const iq::Span<double> shift = iq::field(parts, "shift");
  const iq::Span<double> weight = iq::field(parts, "weight");
  std::vector<std::size_t> first{0};
  for (const int count : iq::labels(size)) {
    first.push_back(first.back() +
                    static_cast<std::size_t>(std::max(count, 0)));
  }
  const auto is_table = [&](int j) {
    return j > 0 && static_cast<std::size_t>(j) * level.size() <= tables.size();
  };
  if (level.empty() || first.back() != table.size() ||
      shift.size() != table.size() || weight.size() != table.size() ||
      !std::all_of(table.begin(), table.end(), is_table)) {
    Rcpp::stop("Expected mixtures whose parts match.");
  }
  Rcpp::NumericVector out = iq::unfilled((first.size() - 1) * prob.size());
  double* const found = out.begin();
  iq::parallel_for(first.size() - 1, iq::interruptible(threads),
                   [&](std::size_t m, std::size_t) {
                     std::vector<iq::Component> own;
                     for (std::size_t i = first[m]; i < first[m + 1]; ++i) {
                       const auto start =
                           static_cast<std::size_t>(table[i] - 1) *
                           level.size();
                       own.push_back({tables.part(start, start + level.size()),
                                      shift[i], weight[i]});
                     }
                     for (std::size_t k = 0; k < prob.size(); ++k) {
                       found[m * prob.size() + k] =
                           iq::mixture_quantile(own, level, prob[k]);
                     }
                   });
  return out;
}

// The value of the first step that reaches up to each bid, or NA for a bid
// below `lowest` or above them all.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_step_values(double lowest, SEXP highs, SEXP values,
                                    SEXP bids) {
  const iq::Span<double> high = iq::numbers(highs);
  const iq::Span<double> value = iq::numbers(values);
  const iq::Span<double> bid = iq::numbers(bids);
  if (high.size() == 0 || high.size() != value.size()) {
    Rcpp::stop("Expected a value for each step.");
  }
  return iq::map_polled(bid.size(), [&](size_t i) {
    const bool inside = bid[i] >= lowest && bid[i] <= high.back();
    return inside ? value[iq::first_reaching(high, bid[i])] : NA_REAL;
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_answer(const Rcpp::List& curve, const std::string& name,
                               SEXP points) {
  const iq::ShapedCurve shaped(iq::as_curve(curve), iq::as_shaping(curve));
  const iq::Question question = iq::as_question(name);
  const iq::Span<double> x = iq::numbers(points);
  return iq::map_polled(x.size(), [&](size_t i) {
    return iq::or_na(shaped.answer(question, x[i]));
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_core_steps(const Rcpp::List& curve, SEXP fences) {
  const iq::Curve whole = iq::as_curve(curve);
  return changed_steps(iq::core_steps(whole, iq::as_interval(fences)), whole);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_without_weakest(const Rcpp::List& curve, double share) {
  const iq::Curve whole = iq::as_curve(curve);
  return changed_steps(iq::without_weakest(whole, share), whole);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pilot(const Rcpp::List& curve) {
  const iq::Pilot pilot = iq::fit_pilot(iq::as_curve(curve));
  return iq::named({{"rank", pilot.rank},
                    {"slope", pilot.slope},
                    {"value", pilot.value},
                    {"share", pilot.share},
                    {"lever", pilot.lever},
                    {"spacing", pilot.spacing}});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plugin_smoother(const Rcpp::List& core, const Rcpp::List& pilot,
                               int power) {
  return wrap_smoother(
      iq::plugin_smoother(iq::as_curve(core), as_pilot(pilot), power));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fixed_smoother(const Rcpp::List& core, double bandwidth) {
  return wrap_smoother(iq::fixed_smoother(iq::as_curve(core), bandwidth));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_reserve_bandwidths(const Rcpp::List& smoother,
                                           double n) {
  return Rcpp::wrap(iq::reserve_bandwidths(iq::as_smoother(smoother), n));
}

// A column for each row of `windows` (level, centre, bandwidth): its weights
// on the intervals between the levels `rank`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_rank_weights(SEXP rank,
                                     const Rcpp::NumericMatrix& windows,
                                     int power, bool debiased) {
  const iq::Kernel kernel(power);
  Rcpp::NumericMatrix out(Rf_length(rank) - 1, windows.nrow());
  for (int j = 0; j < windows.nrow(); ++j) {
    iq::RankWindow(kernel, windows(j, 0), windows(j, 1), windows(j, 2),
                   debiased)
        .spread(iq::numbers(rank), iq::column_start(out, j));
  }
  return out;
}

// The ends of the continuous part of a smooth curve's values, if it has one.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_density_ends(const Rcpp::List& curve) {
  const iq::DensityCurve density = as_density(curve);
  if (!density.body()) return {};
  return {density.support().low, density.support().high};
}

// The bandwidths for a smooth curve's density, or from those, for intervals.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_density_bandwidths(const Rcpp::List& curve, bool debiased) {
  const iq::DensityCurve density = as_density(curve);
  const iq::Pilot pilot = as_pilot(curve["pilot"]);
  if (debiased && density.plan().at.empty()) Rcpp::stop("Expected a density.");
  const iq::DensityPlan plan =
      debiased
          ? iq::debiased_density_plan(density.smooth(), pilot, density.plan())
          : iq::plugin_density_plan(density.smooth(), pilot);
  return iq::named({{"at", plan.at}, {"bandwidth", plan.bandwidth}});
}

// The correction to a density's mass: `exact`, or as a resample makes it.
// [[Rcpp::export(rng = false)]]
double cpp_density_mass(const Rcpp::List& curve, bool exact) {
  iq::DensityCurve density = as_density(curve);
  if (exact) return density.exact_mass();
  density.rescale();
  return density.plan().mass;
}

// A column for each of `at`: the density's weights on the quantiles between
// the levels `rank`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_density_weights(const Rcpp::List& curve, SEXP rank,
                                        SEXP at) {
  Rcpp::NumericMatrix out(Rf_length(rank) - 1, Rf_length(at));
  iq::density_weights(as_density(curve), iq::numbers(rank), iq::numbers(at),
                      out.begin());
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pool_steps(const Rcpp::List& curves,
                          const Rcpp::List& precision) {
  if (curves.size() == 0 || curves.size() != precision.size()) {
    Rcpp::stop("Expected a precision for each curve.");
  }
  const auto steps = iq::each_item(curves, iq::as_curve);
  const auto errors = iq::each_item(precision, iq::as_precision);
  std::vector<iq::PoolMember> members;
  members.reserve(steps.size());
  for (size_t g = 0; g < steps.size(); ++g)
    members.push_back({&steps[g], &errors[g]});
  const iq::PooledSteps pool = iq::pool_steps(members);
  return iq::named({{"rank", pool.rank}, {"value", pool.value}});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_with_pooled_steps(const Rcpp::List& curve,
                                 const Rcpp::List& pool) {
  return wrap_step_fields(iq::with_pooled_steps(
      iq::as_curve(curve), iq::field(pool, "rank"), iq::field(pool, "value")));
}
