#ifndef IQAUCTION_BIND_H_
#define IQAUCTION_BIND_H_

#include <Rcpp/Lightest>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

#include "core/base/indicators.h"
#include "core/base/pages.h"
#include "core/base/parallel.h"
#include "core/base/span.h"
#include "core/equilibrium/rules.h"
#include "core/estimate/integrated_quantile.h"

// Conversions that the bindings share.

namespace iqauction {

inline std::size_t size_of(SEXP x) {
  return static_cast<std::size_t>(Rf_xlength(x));
}

// A view of an R vector, which must outlive it. Asking only to read spares R a
// copy of vectors that it shares.
inline Span<double> numbers(SEXP x) {
  if (TYPEOF(x) != REALSXP) Rcpp::stop("Expected a double vector.");
  return {REAL_RO(x), size_of(x)};
}

inline Span<int> labels(SEXP x) {
  if (TYPEOF(x) != INTSXP) Rcpp::stop("Expected an integer vector.");
  return {INTEGER_RO(x), size_of(x)};
}

// A vector that the caller must fill.
inline Rcpp::NumericVector unfilled(std::size_t size) {
  Rcpp::NumericVector out = Rcpp::no_init(static_cast<R_xlen_t>(size));
  prefer_large_pages(out.begin(), size);
  return out;
}

inline Span<double> field(const Rcpp::List& list, const char* name) {
  return numbers(list[name]);
}

inline double scalar(const Rcpp::List& list, const char* name) {
  return Rcpp::as<double>(list[name]);
}

inline Span<double> column(const Rcpp::NumericMatrix& x, int j) {
  const auto rows = static_cast<std::size_t>(x.nrow());
  return {x.begin() + rows * static_cast<std::size_t>(j), rows};
}

inline double* column_start(Rcpp::NumericMatrix& x, int j) {
  return x.begin() + static_cast<R_xlen_t>(x.nrow()) * j;
}

inline Auction as_auction(const Rcpp::List& auction) {
  const Span<double> beliefs = field(auction, "beliefs");
  return {scalar(auction, "rivals"),
          scalar(auction, "anchor"),
          {beliefs.begin(), beliefs.end()},
          scalar(auction, "fewest")};
}

// The list's element `name`, or NULL.
inline SEXP optional_field(const Rcpp::List& list, const char* name) {
  return list.containsElementNamed(name) ? SEXP{list[name]} : R_NilValue;
}

inline bool flag(const Rcpp::List& list, const char* name) {
  SEXP x = optional_field(list, name);
  return x != R_NilValue && Rf_asLogical(x) == 1;
}

inline Interval as_interval(SEXP x) {
  if (numbers(x).size() != 2) Rcpp::stop("Expected two bounds.");
  return ends(numbers(x));
}

// `convert` of each item of a list of lists.
template <typename Convert>
auto each_item(const Rcpp::List& items, Convert convert) {
  std::vector<decltype(convert(items))> out;
  out.reserve(size_of(items));
  for (R_xlen_t i = 0; i < items.size(); ++i) {
    out.push_back(convert(Rcpp::List(SEXP{items[i]})));
  }
  return out;
}

// The core's missing number as R's.
inline double or_na(double x) { return std::isnan(x) ? NA_REAL : x; }

inline Rcpp::List named(
    std::initializer_list<std::pair<const char*, Span<double>>> fields) {
  Rcpp::List out(static_cast<R_xlen_t>(fields.size()));
  Rcpp::CharacterVector names(out.size());
  R_xlen_t i = 0;
  for (const auto& [name, items] : fields) {
    names[i] = name;
    out[i++] = Rcpp::NumericVector(items.begin(), items.end());
  }
  out.names() = names;
  return out;
}

// From auction_model() in R.
inline Rules as_rules(const Rcpp::List& auction) {
  Rules rules{as_auction(auction), scalar(auction, "bidders"),
              scalar(auction, "crra"), scalar(auction, "power"),
              scalar(auction, "screened")};
  if (optional_field(auction, "reserve") != R_NilValue) {
    rules.reserve = scalar(auction, "reserve");
  }
  return rules;
}

// From cpp_indicator_gram().
inline Gram as_gram(const Rcpp::List& gram) {
  return {Rcpp::as<std::vector<int>>(gram["start"]),
          Rcpp::as<std::vector<int>>(gram["row"]),
          Rcpp::as<std::vector<double>>(gram["count"])};
}

inline Trim as_trim(SEXP trim) {
  const Span<double> shares = numbers(trim);
  if (shares.size() != 2) Rcpp::stop("Expected two shares to trim.");
  return {shares[0], shares[1]};
}

inline Rcpp::List wrap_sketch(const Sketch& sketch) {
  return Rcpp::List::create(Rcpp::Named("position") = sketch.position,
                            Rcpp::Named("bid") = sketch.bid);
}

inline Rcpp::List wrap_steps(const Steps& steps) {
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("n") = static_cast<double>(steps.bids), Named("edge") = steps.edge,
      Named("value") = steps.value, Named("bid_low") = steps.bid_low,
      Named("bid_high") = steps.bid_high,
      Named("sketch") = wrap_sketch(steps.sketch));
}

inline Workers interruptible(int threads) {
  return {static_cast<std::size_t>(threads),
          [] { Rcpp::checkUserInterrupt(); }};
}

// `f(i)` for each i below `count`, polling for an interrupt now and then.
template <typename Function>
Rcpp::NumericVector map_polled(std::size_t count, Function f) {
  constexpr std::size_t kCallsPerPoll = 1024;
  Rcpp::NumericVector out(static_cast<R_xlen_t>(count));
  for (std::size_t i = 0; i < count; ++i) {
    if (i % kCallsPerPoll == kCallsPerPoll - 1) Rcpp::checkUserInterrupt();
    out[static_cast<R_xlen_t>(i)] = f(i);
  }
  return out;
}

}  // namespace iqauction

#endif  // IQAUCTION_BIND_H_
