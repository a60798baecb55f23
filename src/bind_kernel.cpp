#include "bind.h"
#include "core/estimate/bid_density.h"
#include "core/estimate/tilt/tilt.h"

namespace iq = iqauction;

// The kernel estimate from `sorted` bids, at the increasing points `at`. `what`
// is "density", "corrected", "slope" or "cdf".
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bid_density(SEXP sorted, SEXP weights, int power,
                                    double bandwidth, SEXP at,
                                    const std::string& what) {
  const iq::Span<double> bids = iq::numbers(sorted);
  const iq::Span<double> x = iq::numbers(at);
  if (bids.size() == 0 ||
      (iq::size_of(weights) != 0 && iq::size_of(weights) != bids.size())) {
    Rcpp::stop("Expected bids, and no weights or one each.");
  }
  auto answer = &iq::BidDensity::density;
  if (what == "corrected") answer = &iq::BidDensity::corrected_density;
  if (what == "slope") answer = &iq::BidDensity::slope;
  if (what == "cdf") answer = &iq::BidDensity::cdf;
  iq::BidDensity fit(bids, iq::numbers(weights), iq::Kernel(power), bandwidth);
  return iq::map_polled(x.size(), [&](size_t i) {
    fit.move_to(x[i]);
    return (fit.*answer)();
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tilt(SEXP sorted, const Rcpp::List& auction,
                    const Rcpp::List& settings) {
  const iq::Span<double> range = iq::field(settings, "range");
  const iq::Tilt result =
      iq::tilt({iq::numbers(sorted),
                iq::as_auction(auction),
                Rcpp::as<bool>(settings["rooted"]),
                iq::Kernel(Rcpp::as<int>(settings["power"])),
                iq::scalar(settings, "bandwidth"),
                {range[0], range.back()},
                iq::scalar(settings, "margin"),
                iq::scalar(settings, "rho")},
               iq::interruptible(1));
  using Rcpp::Named;
  return Rcpp::List::create(Named("solved") = result.solved,
                            Named("worst") = result.worst,
                            Named("divergence") = result.divergence,
                            Named("weights") = result.weights);
}

// The first and the last of the `sorted` bids that trimming keeps, from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_kept_bids(SEXP sorted, SEXP trim) {
  if (iq::size_of(sorted) == 0) Rcpp::stop("Expected at least one bid.");
  const iq::Kept kept = iq::kept_bids(iq::numbers(sorted), iq::as_trim(trim));
  return {static_cast<double>(kept.first + 1), static_cast<double>(kept.last)};
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sketch(SEXP sorted, double first, double last) {
  const iq::Span<double> bids = iq::numbers(sorted);
  if (!(first >= 1 && first <= last &&
        last <= static_cast<double>(bids.size()))) {
    Rcpp::stop("Expected positions among the bids.");
  }
  return iq::wrap_sketch(iq::sketch_bids(
      bids, {static_cast<size_t>(first) - 1, static_cast<size_t>(last)}));
}
