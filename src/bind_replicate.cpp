#include <cstdint>

#include "bind_policy.h"
#include "core/infer/statistics.h"

namespace iq = iqauction;

namespace {

// An index from 0, of R's from 1.
size_t index_of(const Rcpp::List& list, const char* name) {
  return static_cast<size_t>(iq::scalar(list, name)) - 1;
}

iq::Span<double> numbers_if_any(const Rcpp::List& list, const char* name) {
  SEXP x = iq::optional_field(list, name);
  return x == R_NilValue ? iq::Span<double>() : iq::numbers(x);
}

iq::Span<int> labels_if_any(const Rcpp::List& list, const char* name) {
  SEXP x = iq::optional_field(list, name);
  return x == R_NilValue ? iq::Span<int>() : iq::labels(x);
}

iq::ResamplePlan as_plan(const Rcpp::List& plan) {
  return {iq::labels(plan["size"]), iq::labels(plan["draws"]),
          iq::flag(plan, "replace")};
}

iq::DesignRows as_design_rows(const Rcpp::List& design) {
  SEXP x = design["x"];
  const auto rows = static_cast<size_t>(Rf_nrows(x));
  if (rows == 0) Rcpp::stop("Expected a design row.");
  return {rows, Rf_ncols(x) > 0 ? iq::numbers(x) : iq::Span<double>(),
          labels_if_any(design, "ones")};
}

iq::AbsorbedScores as_absorbed(const Rcpp::List& part) {
  const iq::Span<double> residual = iq::field(part, "residual");
  const Rcpp::List gram = part["gram"];
  return {{iq::labels(part["ones"]), residual.size(),
           static_cast<size_t>(iq::scalar(part, "size"))},
          residual,
          iq::labels(part["unit"]),
          iq::as_gram(gram),
          static_cast<size_t>(iq::scalar(part, "levels")),
          iq::field(part, "through")};
}

iq::RegressionScores as_scores(const Rcpp::List& scores) {
  std::optional<iq::AbsorbedScores> absorbed;
  if (iq::optional_field(scores, "absorbed") != R_NilValue)
    absorbed = as_absorbed(scores["absorbed"]);
  return {iq::labels(scores["units"]),
          iq::field(scores, "effect"),
          std::move(absorbed),
          static_cast<size_t>(Rf_nrows(scores["centre"])),
          iq::field(scores, "centre"),
          as_design_rows(scores["design"]),
          iq::labels(scores["scale"])};
}

// From resampling_design() in R.
iq::Resampling as_resampling(const Rcpp::List& design) {
  return {as_plan(design["plan"]),
          iq::each_item(design["regressions"], as_scores),
          iq::flag(design, "logged")};
}

iq::CellBids as_cell_bids(const Rcpp::List& list) {
  iq::CellBids cell;
  cell.rules = iq::as_rules(list["auction"]);
  cell.bid = iq::field(list, "bid");
  cell.unit = iq::labels(list["unit"]);
  cell.place = labels_if_any(list, "place");
  cell.bidders = numbers_if_any(list, "bidders");
  cell.auction_unit = labels_if_any(list, "auction_unit");
  cell.entered = numbers_if_any(list, "entered");
  if (iq::optional_field(list, "empty_unit") != R_NilValue)
    cell.empty_unit = iq::labels(list["empty_unit"]);
  if (iq::optional_field(list, "rivals") == R_NilValue) return cell;
  const Rcpp::List rivals = list["rivals"];
  const iq::Span<double> count = iq::field(rivals, "count");
  for (const int rival : iq::labels(rivals["cell"])) {
    cell.rivals.push_back(
        {static_cast<size_t>(rival) - 1, count[cell.rivals.size()]});
  }
  cell.score_multiplier = iq::scalar(list, "score_multiplier");
  const iq::Span<double> bandwidths = numbers_if_any(list, "bandwidths");
  if (!bandwidths.empty()) {
    cell.bandwidth = bandwidths[0];
    cell.centre_bandwidth = bandwidths.back();
  }
  return cell;
}

// From step_replicates() in R.
iq::StepFit as_step_fit(const Rcpp::List& list) {
  iq::StepFit fit{
      iq::each_item(list["cells"], as_cell_bids),
      iq::as_trim(list["trim"]),
      iq::as_interval(list["support"]),
      iq::as_choice<iq::Rivalry>(Rcpp::as<std::string>(list["rivalry"]),
                                 {"symmetric", "independent", "affiliated"}),
      {},
      iq::each_item(list["precision"], iq::as_precision)};
  const Rcpp::List pools = list["pools"];
  for (R_xlen_t p = 0; p < pools.size(); ++p) {
    std::vector<size_t>& pool = fit.pools.emplace_back();
    for (const int cell : iq::labels(pools[p]))
      pool.push_back(static_cast<size_t>(cell) - 1);
  }
  return fit;
}

// From drifting_rows() in R.
std::optional<iq::Covariates> as_covariates(const Rcpp::List& asked) {
  if (iq::optional_field(asked, "drifting") == R_NilValue) return std::nullopt;
  const Rcpp::List rows = asked["drifting"];
  return iq::Covariates{as_design_rows(rows["design"]),
                        index_of(rows, "regression"), index_of(rows, "scale")};
}

iq::Estimand as_estimand(const Rcpp::List& estimand) {
  std::optional<iq::Shaping> centre;
  if (iq::optional_field(estimand, "centre") != R_NilValue)
    centre = iq::as_shaping(estimand["centre"]);
  return {index_of(estimand, "cell"),
          iq::as_question(Rcpp::as<std::string>(estimand["name"])),
          iq::field(estimand, "x"),
          iq::as_shaping(estimand["shape"]),
          std::move(centre),
          as_covariates(estimand),
          iq::flag(estimand, "logged")};
}

iq::PolicyEstimand as_policy_estimand(const Rcpp::List& estimand) {
  return {index_of(estimand, "cell"),
          {iq::scalar(estimand, "unseen"), std::nullopt},
          iq::optional_smoother(iq::optional_field(estimand, "smoother")),
          iq::each_item(estimand["policies"], [](const Rcpp::List& policy) {
            return iq::PolicyEstimand::Part{iq::as_policy(policy),
                                            as_covariates(policy)};
          })};
}

iq::MarkupEstimand as_markup_estimand(const Rcpp::List& estimand) {
  return {index_of(estimand, "cell")};
}

// A column for each seed, with the answers of each estimand in turn.
template <typename Estimand>
Rcpp::NumericMatrix measure_replicates(const Rcpp::List& design,
                                       const Rcpp::List& fit,
                                       const std::vector<Estimand>& estimands,
                                       SEXP seeds, int threads) {
  const iq::StepFit steps = as_step_fit(fit);
  size_t size = 0;
  for (const Estimand& estimand : estimands) {
    if (estimand.cell >= steps.cells.size())
      Rcpp::stop("Expected a fitted cell.");
    size += estimand.size();
  }
  Rcpp::NumericMatrix out(static_cast<int>(size), Rf_length(seeds));
  double* const start = out.begin();
  iq::for_replicates(as_resampling(design), steps, iq::numbers(seeds),
                     iq::interruptible(threads),
                     [&](iq::Replicate& replicate, size_t r) {
                       double* next = start + r * size;
                       for (const Estimand& estimand : estimands) {
                         estimand.measure(replicate, next);
                         next += estimand.size();
                         replicate.workers().poll();
                       }
                     });
  for (double& item : out) item = iq::or_na(item);
  return out;
}

}  // namespace

// A resample for R to refit: each unit's `counts` and `excess`, each
// regression's change in `slopes`, and the `move` of each distinct design row.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_resample(const Rcpp::List& design, double seed) {
  const iq::Resampling resampling = as_resampling(design);
  std::vector<std::uint8_t> counts;
  std::vector<double> excess;
  iq::draw_counts(resampling.plan, static_cast<std::uint64_t>(seed), counts);
  iq::excess_counts(resampling.plan, counts, excess);
  const iq::Rehomogenized moved =
      iq::rehomogenize(resampling.regressions, excess, resampling.logged,
                       iq::interruptible(1).poll);
  Rcpp::List slopes;
  for (const iq::SlopeChange& change : moved.slopes) {
    slopes.push_back(
        iq::named({{"coef", change.coef}, {"level", change.level}}));
  }
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("counts") = Rcpp::IntegerVector(counts.begin(), counts.end()),
      Named("excess") = excess, Named("slopes") = slopes,
      Named("move") = moved.move);
}

// `estimands` has the class "curve_estimands", "policy_estimands" or
// "markup_probes".
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_replicates(const Rcpp::List& design,
                                   const Rcpp::List& fit,
                                   const Rcpp::List& estimands, SEXP seeds,
                                   int threads) {
  const auto run = [&](auto convert) {
    return measure_replicates(design, fit, iq::each_item(estimands, convert),
                              seeds, threads);
  };
  if (estimands.inherits("curve_estimands")) return run(as_estimand);
  return estimands.inherits("policy_estimands") ? run(as_policy_estimand)
                                                : run(as_markup_estimand);
}
