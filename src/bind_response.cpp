#include "bind.h"
#include "core/estimate/response.h"

namespace iq = iqauction;

namespace {

// From faced_groups() in R.
iq::Responder as_responder(const Rcpp::List& own) {
  const iq::Span<double> sorted = iq::field(own, "sorted");
  if (sorted.empty()) Rcpp::stop("Expected at least one bid.");
  return {sorted, iq::scalar(own, "score_multiplier"), iq::as_trim(own["trim"]),
          iq::flag(own, "sale")};
}

// From rivalries() in R.
iq::SortedEncounters as_rivalries(const Rcpp::List& rivalries) {
  const iq::Span<double> score = iq::field(rivalries, "score");
  const iq::Span<double> rival = iq::field(rivalries, "rival");
  if (score.size() != rival.size()) Rcpp::stop("Expected equal sizes.");
  std::vector<iq::Encounter> met(score.size());
  for (size_t i = 0; i < met.size(); ++i) met[i] = {score[i], rival[i]};
  return {std::move(met), iq::interruptible(1)};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_independent_response(const Rcpp::List& own,
                                    const Rcpp::List& cells, SEXP counts) {
  const iq::Span<double> count = iq::numbers(counts);
  if (count.size() != iq::size_of(cells)) Rcpp::stop("Expected equal sizes.");
  std::vector<iq::Rivals> rivals;
  for (const iq::Responder& cell : iq::each_item(cells, as_responder)) {
    rivals.push_back(
        {cell.sorted, cell.score_multiplier, count[rivals.size()]});
  }
  return iq::wrap_steps(iq::independent_response(as_responder(own), rivals,
                                                 iq::interruptible(1)));
}

// The steps, and the `bandwidth`, which is the plug-in one if NA is given.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_affiliated_response(const Rcpp::List& own,
                                   const Rcpp::List& rivalries,
                                   double bandwidth, double power) {
  const iq::SortedEncounters met = as_rivalries(rivalries);
  if (std::isnan(bandwidth)) bandwidth = met.plugin_bandwidth();
  Rcpp::List steps = iq::wrap_steps(
      met.response(as_responder(own), bandwidth, power, iq::interruptible(1)));
  steps["bandwidth"] = bandwidth;
  return steps;
}
