#include "bind.h"
#include "core/base/column.h"
#include "core/equilibrium/asymmetric_path.h"

namespace iq = iqauction;

// A row for each point of `clock` that the path reaches, with the value of each
// group and then the score. `values` are those at the rising `levels`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_asymmetric_path(Rcpp::List values, SEXP counts,
                                        SEXP levels, SEXP clock, SEXP damping) {
  const iq::Span<int> sizes = iq::labels(counts);
  if (sizes.size() != iq::size_of(values) ||
      iq::size_of(clock) != iq::size_of(damping)) {
    Rcpp::stop("Expected a count for each group and a damping for each step.");
  }
  const auto copy = [](SEXP x) { return iq::copy_of(iq::numbers(x)); };
  std::vector<iq::BidderGroup> groups;
  groups.reserve(sizes.size());
  for (const int size : sizes) {
    groups.emplace_back(size, copy(levels),
                        copy(values[static_cast<R_xlen_t>(groups.size())]));
  }
  std::vector<double> path = iq::asymmetric_path(
      groups, copy(clock), copy(damping), Rcpp::checkUserInterrupt);
  const std::size_t width = groups.size() + 1;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i % width < groups.size())
      path[i] = groups[i % width].at(path[i]).value;
  }
  return Rcpp::transpose(
      Rcpp::NumericMatrix(static_cast<int>(width),
                          static_cast<int>(path.size() / width), path.begin()));
}
