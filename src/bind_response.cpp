#include "bind.h"
#include "core/estimate/best_response.h"

namespace iq = iqauction;

namespace {

// The steps of the group `own`, which has `sorted` bids, their score `factor`
// and the shares to `trim`. `chances` feeds the minorant.
template <typename Chances>
Rcpp::List response_steps(const Rcpp::List& own, Chances chances) {
  const iq::Span<double> sorted = iq::field(own, "sorted");
  if (sorted.size() == 0) Rcpp::stop("Expected at least one bid.");
  const double factor = iq::scalar(own, "factor");
  const iq::Kept kept = iq::kept_bids(sorted, iq::as_trim(own["trim"]));
  iq::PaymentMinorant minorant(
      kept.first > 0 ? sorted[kept.first] * factor : -iq::kInfinity,
      kept.last < sorted.size() ? sorted[kept.last - 1] * factor
                                : iq::kInfinity);
  chances(minorant);
  return iq::wrap_steps(minorant.steps(sorted, kept, factor));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_independent_response(const Rcpp::List& own,
                                    const Rcpp::List& groups, SEXP counts) {
  const iq::Span<double> count = iq::numbers(counts);
  if (count.size() != iq::size_of(groups)) Rcpp::stop("Expected equal sizes.");
  std::vector<iq::Rivals> rivals;
  for (R_xlen_t g = 0; g < groups.size(); ++g) {
    const Rcpp::List group = groups[g];
    rivals.push_back({iq::field(group, "sorted"), iq::scalar(group, "factor"),
                      count[rivals.size()]});
  }
  return response_steps(own, [&](iq::PaymentMinorant& minorant) {
    iq::independent_chances(rivals, iq::interruptible(1), minorant);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_affiliated_response(const Rcpp::List& own,
                                   const Rcpp::List& contests, SEXP normal,
                                   double bandwidth, double power) {
  const iq::Contests sorted{iq::field(contests, "score"),
                            iq::labels(contests["bid"]),
                            iq::field(contests, "centre")};
  if (sorted.bid.size() != sorted.score.size() ||
      sorted.centre.size() != sorted.score.size()) {
    Rcpp::stop("Expected equal sizes.");
  }
  return response_steps(own, [&](iq::PaymentMinorant& minorant) {
    iq::affiliated_chances(sorted, iq::numbers(normal), bandwidth, power,
                           iq::interruptible(1), minorant);
  });
}

// The normal scores of the increasing `x`, by their mid-ranks among `sorted`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_normal_scores(SEXP x, SEXP sorted) {
  const iq::Span<double> at = iq::numbers(x);
  const iq::Span<double> bids = iq::numbers(sorted);
  const auto places = static_cast<double>(2 * bids.size() + 2);
  size_t through = 0;
  double score = 0;
  return iq::map_polled(at.size(), [&](size_t i) {
    if (i > 0 && at[i] == at[i - 1]) return score;
    size_t below = through;
    while (below < bids.size() && bids[below] < at[i]) ++below;
    through = below;
    while (through < bids.size() && bids[through] == at[i]) ++through;
    const auto place = static_cast<double>(below + through + 1);
    return score = R::qnorm(place / places, 0, 1, 1, 0);
  });
}
