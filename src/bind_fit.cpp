#include <algorithm>
#include <memory>
#include <unordered_map>

#include "bind.h"
#include "core/base/rows.h"
#include "core/base/sort.h"

namespace iq = iqauction;

namespace {

void check_same_size(SEXP x, SEXP label) {
  if (Rf_nrows(x) != Rf_nrows(label)) Rcpp::stop("Expected a label a row.");
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_integrated_quantile(SEXP bids, const Rcpp::List& auction,
                                   SEXP trim, int threads) {
  const iq::Span<double> x = iq::numbers(bids);
  if (x.size() == 0) Rcpp::stop("Expected at least one bid.");
  const iq::Workers workers = iq::interruptible(threads);
  // Not a vector, which would spend a pass on zeroing.
  const std::unique_ptr<double[]> buffer(new double[x.size()]);
  iq::sort_into(x, buffer.get(), workers);
  const iq::Span<double> sorted(buffer.get(), x.size());
  return iq::wrap_steps(iq::integrated_quantile(sorted, iq::as_auction(auction),
                                                iq::as_trim(trim), workers));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sort(SEXP x, int threads) {
  Rcpp::NumericVector out = Rcpp::no_init(Rf_xlength(x));
  iq::sort_into(iq::numbers(x), out.begin(), iq::interruptible(threads));
  return out;
}

// The lowest and the highest number, and the count of missing ones.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_extent(SEXP x) {
  const iq::Extent extent = iq::extent(iq::numbers(x));
  return {extent.low, extent.high, static_cast<double>(extent.missing)};
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_ranges(SEXP x, SEXP label, int cells) {
  check_same_size(x, label);
  Rcpp::NumericMatrix out(cells, 2);
  int g = 0;
  for (const iq::Extent& extent : iq::group_extents(
           iq::numbers(x), iq::labels(label), static_cast<size_t>(cells))) {
    out(g, 0) = extent.low;
    out(g++, 1) = extent.high;
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
int cpp_first_varying(SEXP x, SEXP label, int cells) {
  check_same_size(x, label);
  return static_cast<int>(iq::first_varying(iq::numbers(x), iq::labels(label),
                                            static_cast<size_t>(cells)));
}

// The columns of `x` less their means within cells, and those means.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_centre_within(const Rcpp::NumericMatrix& x, SEXP label,
                             int cells) {
  check_same_size(x, label);
  Rcpp::NumericMatrix centred = Rcpp::no_init(x.nrow(), x.ncol());
  Rcpp::NumericMatrix mean(cells, x.ncol());
  for (int j = 0; j < x.ncol(); ++j) {
    iq::centre_within(iq::column(x, j), iq::labels(label),
                      static_cast<size_t>(cells), iq::column_start(centred, j),
                      iq::column_start(mean, j));
    Rcpp::checkUserInterrupt();
  }
  return Rcpp::List::create(Rcpp::Named("centred") = centred,
                            Rcpp::Named("mean") = mean);
}

// x %*% coef, summed in the same order in every row. A BLAS may round equal
// rows differently, which would break ties between equal bids.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_row_effects(const Rcpp::NumericMatrix& x,
                                    const std::vector<double>& coef) {
  if (coef.size() != static_cast<size_t>(x.ncol())) {
    Rcpp::stop("Expected a coefficient a column.");
  }
  Rcpp::NumericVector out(x.nrow());
  iq::add_row_effects(iq::numbers(x), iq::size_of(out), coef, out.begin());
  return out;
}

// split() of plain numbers, which every resample needs, with less overhead.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_split(SEXP x, SEXP label, int cells) {
  check_same_size(x, label);
  const iq::Span<double> items = iq::numbers(x);
  const iq::Span<int> cell = iq::labels(label);
  std::vector<size_t> size(static_cast<size_t>(cells));
  for (const int g : cell) {
    if (g >= 1) ++size.at(static_cast<size_t>(g) - 1);
  }
  Rcpp::List out(cells);
  std::vector<double*> next;
  for (int g = 0; g < cells; ++g) {
    Rcpp::NumericVector part = iq::unfilled(size[next.size()]);
    next.push_back(part.begin());
    out[g] = part;
  }
  for (size_t i = 0; i < items.size(); ++i) {
    if (cell[i] >= 1) *next[static_cast<size_t>(cell[i]) - 1]++ = items[i];
  }
  return out;
}

// The `distinct` strings in order of appearance, and the `index` of each string
// among them. Strings are told apart by their addresses, so one text in two
// encodings counts twice.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_index_strings(SEXP x) {
  if (TYPEOF(x) != STRSXP) Rcpp::stop("Expected a character vector.");
  const iq::Span<SEXP> strings(STRING_PTR_RO(x), iq::size_of(x));
  std::unordered_map<SEXP, int> seen;
  Rcpp::IntegerVector index = Rcpp::no_init(Rf_xlength(x));
  int* const out = index.begin();
  for (size_t i = 0; i < strings.size(); ++i) {
    if (i % iq::kPollEvery == iq::kPollEvery - 1) Rcpp::checkUserInterrupt();
    const int next = static_cast<int>(seen.size()) + 1;
    out[i] = seen.try_emplace(strings[i], next).first->second;
  }
  const Rcpp::Shield<SEXP> distinct(
      Rf_allocVector(STRSXP, static_cast<R_xlen_t>(seen.size())));
  for (const auto& [text, place] : seen) {
    SET_STRING_ELT(distinct, place - 1, text);
  }
  return Rcpp::List::create(Rcpp::Named("distinct") = SEXP{distinct},
                            Rcpp::Named("index") = index);
}

// first + max(first) * (second - 1), or NULL if that could pass `limit`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cross_labels(SEXP first, SEXP second, int limit) {
  check_same_size(first, second);
  const iq::Span<int> a = iq::labels(first);
  const iq::Span<int> b = iq::labels(second);
  const auto highest = [](iq::Span<int> label) {
    int most = 0;
    for (const int item : label) most = std::max(most, item);
    return most;
  };
  const int most = highest(a);
  if (static_cast<double>(most) * highest(b) > limit) return R_NilValue;
  Rcpp::IntegerVector crossed = Rcpp::no_init(Rf_xlength(first));
  int* const out = crossed.begin();
  const int missing = NA_INTEGER;
  for (size_t i = 0; i < a.size(); ++i) {
    out[i] = a[i] < 1 || b[i] < 1 ? missing : a[i] + most * (b[i] - 1);
  }
  return crossed;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_highest_rival(SEXP score, SEXP auction) {
  check_same_size(score, auction);
  Rcpp::NumericVector out = iq::unfilled(iq::size_of(score));
  iq::highest_others(iq::numbers(score), iq::labels(auction), out.begin());
  return out;
}

// Lets the user interrupt, on any platform.
// [[Rcpp::export(rng = false)]]
void cpp_poll() { Rcpp::checkUserInterrupt(); }
