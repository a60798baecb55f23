#include <cstdint>

#include "bind.h"
#include "core/base/random.h"
#include "core/curve/influence.h"
#include "core/infer/resample.h"

namespace iq = iqauction;

namespace {

iq::ResamplePlan as_plan(const Rcpp::List& plan) {
  return {iq::labels(plan["size"]), iq::labels(plan["draws"]),
          Rcpp::as<bool>(plan["replace"])};
}

struct SortedGroup {
  iq::Span<double> bid;
  iq::Span<int> unit;
  iq::Auction auction;
  iq::Trim trim;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_draw_counts(const Rcpp::List& plan, double seed) {
  std::vector<std::uint8_t> counts;
  iq::draw_counts(as_plan(plan), static_cast<std::uint64_t>(seed), counts);
  return Rcpp::IntegerVector(counts.begin(), counts.end());
}

// For each seed, the integrated-quantile steps of every group in a resample,
// or NULL for a group that it leaves empty.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_resample_steps(const Rcpp::List& plan, const Rcpp::List& groups,
                              SEXP seeds, int threads) {
  const iq::ResamplePlan design = as_plan(plan);
  const iq::Span<double> seed = iq::numbers(seeds);
  std::vector<SortedGroup> sorted;
  for (R_xlen_t g = 0; g < groups.size(); ++g) {
    const Rcpp::List group = groups[g];
    sorted.push_back({iq::field(group, "bid"), iq::labels(group["unit"]),
                      iq::as_auction(group["auction"]),
                      iq::as_trim(group["trim"])});
  }

  const iq::Workers workers = iq::interruptible(threads);
  std::vector<std::vector<std::uint8_t>> counts(workers.threads);
  std::vector<std::vector<double>> buffers(workers.threads);
  std::vector<std::vector<iq::Steps>> fits(seed.size());
  iq::parallel_for(seed.size(), workers, [&](size_t r, size_t worker) {
    iq::draw_counts(design, static_cast<std::uint64_t>(seed[r]),
                    counts[worker]);
    for (const SortedGroup& group : sorted) {
      const iq::Span<double> bids = iq::repeat_bids(
          group.bid, group.unit, counts[worker], buffers[worker]);
      fits[r].push_back(
          bids.size() == 0
              ? iq::Steps()
              : iq::integrated_quantile(bids, group.auction, group.trim, {}));
    }
  });

  Rcpp::List out(static_cast<R_xlen_t>(seed.size()));
  R_xlen_t r = 0;
  for (const std::vector<iq::Steps>& fit : fits) {
    Rcpp::List curves(groups.size());
    R_xlen_t g = 0;
    for (const iq::Steps& steps : fit) {
      if (steps.bids > 0) curves[g] = iq::wrap_steps(steps);
      ++g;
    }
    out[r++] = curves;
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_uniforms(int count, double seed) {
  iq::Random random(static_cast<std::uint64_t>(seed));
  Rcpp::NumericVector out(count);
  for (double& item : out) item = random.uniform();
  return out;
}

// The influence of a bid in each cell on the estimate in each column of
// `weights`, and the variance of that influence.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_influence(const Rcpp::List& pilot,
                         const Rcpp::NumericMatrix& weights) {
  const iq::Levels at{iq::field(pilot, "rank"), iq::field(pilot, "share"),
                      iq::field(pilot, "spacing"), iq::field(pilot, "lever")};
  if (weights.nrow() + 1 != static_cast<int>(at.rank.size())) {
    Rcpp::stop("Expected a weight for each interval.");
  }
  Rcpp::NumericMatrix cells = Rcpp::no_init(weights.nrow() + 2, weights.ncol());
  Rcpp::NumericVector variance(weights.ncol());
  for (int j = 0; j < weights.ncol(); ++j) {
    variance[j] =
        iq::influence(at, iq::column(weights, j), iq::column_start(cells, j));
  }
  return Rcpp::List::create(Rcpp::Named("cells") = cells,
                            Rcpp::Named("variance") = variance);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_cell_pairs(SEXP cell, SEXP unit, int cells) {
  if (Rf_xlength(cell) != Rf_xlength(unit)) Rcpp::stop("Expected equal sizes.");
  const std::vector<double> pairs = iq::cell_pairs(
      iq::labels(cell), iq::labels(unit), static_cast<size_t>(cells));
  return Rcpp::NumericMatrix(cells, cells, pairs.begin());
}
