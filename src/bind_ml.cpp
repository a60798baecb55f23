#include <algorithm>
#include <chrono>
#include <numeric>

#include "bind_curve.h"
#include "core/estimate/ml/ml.h"

namespace iq = iqauction;
namespace ml = iqauction::ml;

namespace {

using Rcpp::Named;

// Workers that also call `tick` a few times a second, which must outlive them.
iq::Workers ticking(int threads, const Rcpp::Function& tick) {
  using Clock = std::chrono::steady_clock;
  iq::Workers workers = iq::interruptible(threads);
  workers.poll = [&tick, last = Clock::now()]() mutable {
    Rcpp::checkUserInterrupt();
    if (Clock::now() - last < std::chrono::milliseconds(250)) return;
    tick();
    last = Clock::now();
  };
  return workers;
}

Rcpp::NumericMatrix as_columns(const std::vector<double>& x, size_t rows) {
  return {static_cast<int>(rows), static_cast<int>(x.size() / rows), x.begin()};
}

Rcpp::List wrap_estimate(const ml::Estimate& estimate) {
  return Rcpp::List::create(
      Named("par") = estimate.par,
      Named("root") = as_columns(estimate.root, estimate.par.size()));
}

// From likelihood_mix() in R, or NULL.
ml::Mix as_mix(SEXP list) {
  if (list == R_NilValue) return {};
  const ml::Mix mix{iq::field(list, "count"),
                    iq::field(list, "score_multiplier"),
                    iq::scalar(list, "crra")};
  if (mix.score_multiplier.size() != mix.count.size() ||
      std::accumulate(mix.count.begin(), mix.count.end(), 0.0) < 2) {
    Rcpp::stop("Expected two bidders, and a multiplier for each group.");
  }
  return mix;
}

bool are_labels(iq::Span<int> labels, size_t most) {
  return std::all_of(labels.begin(), labels.end(), [most](int label) {
    return label >= 1 && static_cast<size_t>(label) <= most;
  });
}

// From rival_cell() in R.
ml::RivalBids as_rival_bids(const Rcpp::List& cell, size_t covariates) {
  ml::RivalBids bids{iq::field(cell, "bid"),
                     iq::labels(cell["auction"]),
                     iq::as_rules(cell["rules"]),
                     as_mix(iq::optional_field(cell, "mix")),
                     {},
                     iq::field(cell, "covariates"),
                     iq::field(cell, "reserve"),
                     iq::labels(cell["beaten"]),
                     iq::labels(cell["outbid"]),
                     iq::flag(cell, "truncated")};
  if (bids.bid.size() != bids.auction.size() || bids.bid.size() == 0 ||
      bids.covariates.size() != covariates * bids.bid.size()) {
    Rcpp::stop("Expected bids, and an auction and covariates for each.");
  }
  const auto fits = [&bids](size_t size) {
    return size == 0 || size == bids.bid.size();
  };
  if (!fits(bids.reserve.size()) || !fits(bids.beaten.size()) ||
      bids.beaten.size() != bids.outbid.size()) {
    Rcpp::stop(
        "Expected reserves and unseen rivals for all bids, or for none.");
  }
  if (bids.mix.empty()) return bids;
  bids.group = iq::labels(cell["group"]);
  if (bids.group.size() != bids.bid.size() ||
      !are_labels(bids.group, bids.mix.groups())) {
    Rcpp::stop("Expected a group for each bid.");
  }
  return bids;
}

Rcpp::List wrap_curves(const ml::Curves& curves, const ml::Shape& shape) {
  const std::vector<double> rank = ml::curve_ranks(shape);
  return Rcpp::List::create(
      Named("rank") = rank,
      Named("value") = as_columns(curves.value, rank.size()),
      Named("bid") = as_columns(curves.bid, rank.size()));
}

Rcpp::List wrap_factor(const ml::FactorFit& fit) {
  const ml::Factor& f = fit.factor;
  const ml::Spread& s = f.spread;
  const Rcpp::List spread = Rcpp::List::create(
      Named("node") = s.node, Named("weight") = s.weight,
      Named("lift") = s.lift, Named("pivot") = s.pivot, Named("gaps") = s.gaps,
      Named("scale") = s.scale, Named("spline") = s.spline,
      Named("slopes") = s.slopes, Named("shifts") = s.shifts,
      Named("unseen") = s.unseen, Named("centre") = fit.centre,
      Named("sd") = fit.sd, Named("shown") = fit.shown,
      Named("typical") = as_columns(fit.typical, s.node.size()),
      Named("scatter") = fit.scatter);
  return Rcpp::List::create(Named("origin") = f.origin, Named("unit") = f.unit,
                            Named("bend") = f.bend, Named("first") = f.first,
                            Named("step") = f.step, Named("prob") = f.prob,
                            Named("gross") = f.gross, Named("stray") = f.stray,
                            Named("rounding") = f.rounding,
                            Named("mean") = fit.mean, Named("spread") = spread);
}

// Each as a matrix with a column for each of the shared errors.
Rcpp::List wrap_errors(const ml::FactorFit& fit) {
  const auto wrap = [&fit](const std::vector<double>& x) {
    return Rcpp::NumericMatrix(static_cast<int>(x.size() / fit.shared),
                               static_cast<int>(fit.shared), x.begin());
  };
  const ml::FactorErrors& e = fit.errors;
  return Rcpp::List::create(
      Named("prob") = wrap(e.prob), Named("weight") = wrap(e.weight),
      Named("lift") = wrap(e.lift), Named("pivot") = wrap(e.pivot),
      Named("centre") = wrap(e.centre), Named("sd") = wrap(e.sd),
      Named("scale") = wrap(e.scale), Named("spline") = wrap(e.spline),
      Named("slopes") = wrap(e.slopes), Named("shifts") = wrap(e.shifts));
}

std::vector<double> copied(const Rcpp::List& list, const char* name) {
  return Rcpp::as<std::vector<double>>(list[name]);
}

ml::Spread as_spread(const Rcpp::List& s) {
  return {copied(s, "node"),      copied(s, "weight"),   iq::scalar(s, "lift"),
          iq::scalar(s, "pivot"), iq::scalar(s, "gaps"), iq::scalar(s, "scale"),
          copied(s, "spline"),    copied(s, "slopes"),   copied(s, "shifts"),
          copied(s, "unseen")};
}

ml::Factor as_factor(const Rcpp::List& f) {
  return {iq::scalar(f, "origin"),
          iq::scalar(f, "unit"),
          iq::scalar(f, "bend"),
          iq::scalar(f, "first"),
          iq::scalar(f, "step"),
          copied(f, "prob"),
          iq::scalar(f, "gross"),
          iq::scalar(f, "stray"),
          iq::scalar(f, "rounding"),
          as_spread(f["spread"]),
          {}};
}

bool adds_up_to(iq::Span<int> counts, size_t total) {
  return std::all_of(counts.begin(), counts.end(),
                     [](int count) { return count >= 0; }) &&
         std::accumulate(counts.begin(), counts.end(), size_t{0}) == total;
}

// From standard_design() in R.
ml::Covariates as_ml_covariates(const Rcpp::List& design) {
  const ml::Covariates given{static_cast<size_t>(iq::scalar(design, "rows")),
                             static_cast<size_t>(iq::scalar(design, "columns")),
                             iq::field(design, "dense"),
                             iq::labels(design["ones"])};
  if (given.dense.size() > given.rows * given.columns ||
      !are_labels(given.ones, given.columns)) {
    Rcpp::stop("Expected covariates whose parts match.");
  }
  return given;
}

// From core_auctions() in R.
ml::Auctions as_auctions(const Rcpp::List& list) {
  const ml::Auctions auctions{
      static_cast<ml::Record>(Rcpp::as<int>(list["record"])),
      iq::scalar(list, "bend"),
      iq::flag(list, "recorded"),
      iq::field(list, "bidders"),
      iq::field(list, "rivals"),
      iq::labels(list["auctions"]),
      iq::field(list, "reserve"),
      iq::field(list, "entered"),
      iq::labels(list["size"]),
      iq::field(list, "bid"),
      as_ml_covariates(list["design"])};
  const size_t count = auctions.size.size();
  if (count == 0 || auctions.reserve.size() != count ||
      auctions.entered.size() != count ||
      !adds_up_to(auctions.auctions, count) ||
      !adds_up_to(auctions.size, auctions.bid.size()) ||
      auctions.bidders.size() != auctions.auctions.size() ||
      auctions.rivals.size() != auctions.auctions.size() ||
      auctions.covariates.rows != count) {
    Rcpp::stop("Expected auctions whose parts match.");
  }
  return auctions;
}

Rcpp::List wrap_estimates(const std::vector<ml::Estimate>& estimates) {
  Rcpp::List out(static_cast<R_xlen_t>(estimates.size()));
  R_xlen_t g = 0;
  for (const ml::Estimate& own : estimates) out[g++] = wrap_estimate(own);
  return out;
}

}  // namespace

// The ranks, and the values and bids there for each column of `par`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_curves(double bids, double bend, const Rcpp::List& auction,
                         SEXP par) {
  const ml::Shape shape{bids, bend};
  return wrap_curves(
      ml::equilibrium_curves(shape, iq::as_rules(auction), iq::numbers(par)),
      shape);
}

// The same for one `group` in a mix, from 1, and whether the first is `solved`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_mix_curves(double bend, double zero, const Rcpp::List& mix,
                             int group, SEXP par) {
  bool solved = false;
  Rcpp::List out = wrap_curves(
      ml::mix_curves(bend, zero, as_mix(mix), static_cast<size_t>(group) - 1,
                     iq::numbers(par), solved),
      {0, bend});
  out["solved"] = solved;
  return out;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_ml_markups(SEXP rank, SEXP value, double rivals) {
  if (iq::size_of(rank) == 0 || iq::size_of(rank) != iq::size_of(value)) {
    Rcpp::stop("Expected a value for each rank.");
  }
  return ml::equilibrium_markups(iq::numbers(rank), iq::numbers(value), rivals);
}

// A column for each of the `reserves`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_ml_reserve_markups(const Rcpp::List& path,
                                           double rivals, SEXP reserves,
                                           double most) {
  const auto [rank, value] = iq::as_points(path, "rank", "value");
  return as_columns(
      ml::reserve_markups(rank, value, rivals, iq::numbers(reserves), most), 3);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_independent(const Rcpp::List& cells, bool pooled, int threads,
                              const Rcpp::Function& tick) {
  std::vector<ml::IndependentBids> bids;
  for (const Rcpp::List cell : cells) {
    bids.push_back({iq::field(cell, "sorted"), iq::as_rules(cell["rules"]),
                    iq::scalar(cell, "margin"), iq::labels(cell["auction"])});
    const iq::Span<int> auction = bids.back().auction;
    if (!auction.empty() && auction.size() != bids.back().sorted.size()) {
      Rcpp::stop("Expected an auction for each bid.");
    }
  }
  Rcpp::List out(cells.size());
  R_xlen_t g = 0;
  for (const ml::IndependentFit& fit :
       ml::fit_independent(bids, pooled, ticking(threads, tick))) {
    out[g++] = Rcpp::List::create(
        Named("bids") = fit.bids, Named("value") = fit.curves.value,
        Named("bid") = fit.curves.bid,
        Named("typical") = wrap_estimate(fit.typical),
        Named("rough") = wrap_estimate(fit.rough),
        Named("dispersion") = fit.dispersion, Named("df") = fit.df,
        Named("converged") = fit.converged);
  }
  return out;
}

// `options` is from factor_models() in R.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_factor(const Rcpp::List& cells, const Rcpp::List& options,
                         int threads, const Rcpp::Function& tick) {
  const ml::FactorOptions asked{
      iq::scalar(options, "bend"),  iq::flag(options, "pooled"),
      iq::flag(options, "varies"),  iq::flag(options, "robust"),
      iq::field(options, "slopes"), as_ml_covariates(options["design"])};
  std::vector<ml::RivalBids> bids;
  for (const Rcpp::List cell : cells) {
    bids.push_back(as_rival_bids(cell, asked.slopes.size()));
    if (!are_labels(bids.back().auction, asked.covariates.rows) &&
        asked.covariates.columns > 0) {
      Rcpp::stop("Expected covariates for each auction.");
    }
  }
  const ml::FactorFit fit = ml::fit_factor(bids, asked, ticking(threads, tick));
  Rcpp::List seen(static_cast<R_xlen_t>(fit.seen.size()));
  R_xlen_t g = 0;
  for (const ml::Seen& own : fit.seen) {
    seen[g++] = iq::named({{"weight", own.weight},
                           {"ratio", own.ratio},
                           {"level", {&own.level, 1}}});
  }
  std::vector<int> auction;
  std::vector<double> on_level;
  for (const auto& [labels, own] : fit.on_level) {
    auction.insert(auction.end(), labels.begin(), labels.end());
    on_level.insert(on_level.end(), own.begin(), own.end());
  }
  return Rcpp::List::create(
      Named("auction") = auction, Named("on_level") = on_level,
      Named("slopes") = fit.slopes.par, Named("slope_root") = fit.slopes.root,
      Named("mean_columns") = fit.mean_columns,
      Named("shared") = static_cast<int>(fit.shared),
      Named("factor") = wrap_factor(fit),
      Named("cells") = wrap_estimates(fit.cells),
      Named("errors") = wrap_errors(fit), Named("seen") = seen,
      Named("level_root") = as_columns(fit.level_root, fit.seen.size()),
      Named("log_likelihood") = fit.log_likelihood, Named("df") = fit.df,
      Named("rough") = fit.rough, Named("iterations") = fit.iterations,
      Named("converged") = fit.converged);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_ml_spread_weights(const Rcpp::List& spread,
                                          SEXP covariates) {
  return ml::spread_weights(as_spread(spread), iq::numbers(covariates));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_posterior(const Rcpp::List& factor, SEXP par,
                            const Rcpp::List& cell, int threads) {
  const ml::Factor own = as_factor(factor);
  const ml::Posterior found = ml::posterior(
      own, iq::numbers(par), as_rival_bids(cell, own.spread.slopes.size()),
      iq::interruptible(threads));
  return Rcpp::List::create(Named("markup") = found.markup,
                            Named("gross") = found.gross,
                            Named("factor") = found.factor);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_joint(const Rcpp::List& auctions, bool pooled, bool robust,
                        int threads, const Rcpp::Function& tick) {
  const ml::JointFit fit = ml::fit_joint(as_auctions(auctions), pooled, robust,
                                         ticking(threads, tick));
  return Rcpp::List::create(
      Named("cells") = wrap_estimates(fit.cells), Named("rough") = fit.rough,
      Named("slopes") = fit.slopes.par, Named("slope_root") = fit.slopes.root,
      Named("shared") = static_cast<int>(fit.shared), Named("df") = fit.df,
      Named("iterations") = fit.iterations, Named("converged") = fit.converged);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ml_values(const Rcpp::List& auctions, SEXP par, double top,
                         int threads) {
  const ml::PseudoValues found = ml::pseudo_values(
      as_auctions(auctions), iq::numbers(par), top, iq::interruptible(threads));
  return iq::named({{"markup", found.markup}, {"share", found.share}});
}
