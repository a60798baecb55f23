#include "bind.h"
#include "core/base/search.h"
#include "core/curve/density.h"
#include "core/curve/smooth_quantile.h"

namespace iq = iqauction;

namespace {

iq::StepFunction as_steps(const Rcpp::List& steps) {
  const iq::StepFunction result{iq::field(steps, "rank"),
                                iq::field(steps, "value")};
  if (result.value.size() == 0 ||
      result.rank.size() != result.value.size() + 1) {
    Rcpp::stop("Expected one more rank than values.");
  }
  return result;
}

iq::SmoothQuantile as_smooth(const Rcpp::List& steps,
                             const Rcpp::List& smoother) {
  return {as_steps(steps), iq::field(smoother, "knot"),
          iq::field(smoother, "bandwidth"),
          iq::Kernel(Rcpp::as<int>(smoother["power"])),
          Rcpp::as<bool>(smoother["debiased"])};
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
Rcpp::NumericVector cpp_smooth_quantile(const Rcpp::List& steps,
                                        const Rcpp::List& smoother,
                                        SEXP levels) {
  const iq::SmoothQuantile quantile = as_smooth(steps, smoother);
  const iq::Span<double> at = iq::numbers(levels);
  return iq::map_polled(at.size(), [&](size_t i) { return quantile(at[i]); });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_smooth_cdf(const Rcpp::List& steps,
                                   const Rcpp::List& smoother, SEXP values) {
  const iq::SmoothQuantile quantile = as_smooth(steps, smoother);
  const iq::Span<double> at = iq::numbers(values);
  return iq::map_polled(at.size(),
                        [&](size_t i) { return quantile.level_of(at[i]); });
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

// The density at each row of `windows` (value, bandwidth): non-negative, or
// else the local quadratic estimate, which has less bias.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_density(const Rcpp::List& steps,
                                const Rcpp::NumericVector& support,
                                const Rcpp::NumericMatrix& windows, int power,
                                bool debiased) {
  const iq::StepFunction quantile = as_steps(steps);
  const iq::Kernel kernel(power);
  const iq::Interval ends{support[0], support[1]};
  const iq::Span<double> at = iq::column(windows, 0);
  const iq::Span<double> bandwidth = iq::column(windows, 1);
  return iq::map_polled(at.size(), [&](size_t i) {
    if (debiased && at[i] >= ends.low && at[i] <= ends.high) {
      return iq::ValueWindow(kernel, 2, ends, at[i], bandwidth[i])
          .apply(quantile);
    }
    return iq::positive_density(quantile, kernel, ends, at[i], bandwidth[i]);
  });
}

// What the density estimate at each row of `windows` (value, bandwidth) comes
// to if the quantile function is linear between (rank, value); its weights on
// the quantiles there; and the kernel's weight at the two ends of the support.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_density_weights(SEXP rank, SEXP value,
                               const Rcpp::NumericMatrix& windows, int power,
                               int degree) {
  const iq::Kernel kernel(power);
  const iq::Span<double> quantile = iq::numbers(value);
  const iq::Interval ends{quantile[0], quantile.back()};
  Rcpp::NumericVector expected(windows.nrow());
  Rcpp::NumericMatrix weights(Rf_length(rank) - 1, windows.nrow());
  Rcpp::NumericMatrix at_ends(2, windows.nrow());
  for (int j = 0; j < windows.nrow(); ++j) {
    const iq::ValueWindow window(kernel, static_cast<size_t>(degree), ends,
                                 windows(j, 0), windows(j, 1));
    expected[j] = window.linearize(iq::numbers(rank), quantile,
                                   iq::column_start(weights, j));
    at_ends(0, j) = window.weight(ends.low);
    at_ends(1, j) = window.weight(ends.high);
  }
  return Rcpp::List::create(Rcpp::Named("expected") = expected,
                            Rcpp::Named("weights") = weights,
                            Rcpp::Named("at_ends") = at_ends);
}
