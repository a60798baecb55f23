#include "bind.h"
#include "core/equilibrium/asymmetric_path.h"

namespace iq = iqauction;

namespace {

std::vector<double> copy_of(SEXP x) {
  const iq::Span<double> items = iq::numbers(x);
  return {items.begin(), items.end()};
}

}  // namespace

// A row for each point of `clock` that the path reaches, with the value of each
// group and then the score.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_asymmetric_path(Rcpp::List values, SEXP counts,
                                        double first, double spacing,
                                        SEXP clock, SEXP damping) {
  const iq::Span<int> sizes = iq::labels(counts);
  if (sizes.size() != iq::size_of(values) ||
      iq::size_of(clock) != iq::size_of(damping)) {
    Rcpp::stop("Expected a count for each group and a damping for each step.");
  }
  std::vector<iq::BidderGroup> groups;
  for (const int size : sizes) {
    groups.push_back({static_cast<double>(size),
                      copy_of(values[static_cast<R_xlen_t>(groups.size())]),
                      first, spacing});
    if (groups.back().values.size() < 2) Rcpp::stop("Expected two values.");
  }
  const std::vector<double> path = iq::asymmetric_path(
      groups, copy_of(clock), copy_of(damping), Rcpp::checkUserInterrupt);
  const std::size_t width = groups.size() + 1;
  return Rcpp::transpose(
      Rcpp::NumericMatrix(static_cast<int>(width),
                          static_cast<int>(path.size() / width), path.begin()));
}
