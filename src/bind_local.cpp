#include <optional>
#include <vector>

#include "bind.h"
#include "core/estimate/local/local.h"

namespace iq = iqauction;

namespace {

// `model` must outlive the result.
iq::LocalModel as_local_model(const Rcpp::List& model,
                              const Rcpp::List& auction) {
  iq::LocalModel local{iq::field(model, "bid"),
                       iq::field(model, "x"),
                       iq::field(model, "window"),
                       Rcpp::as<int>(model["power"]),
                       Rcpp::as<int>(model["degree"]) == 1,
                       Rcpp::as<bool>(model["logged"]),
                       iq::as_auction(auction),
                       iq::as_trim(model["trim"])};
  if (local.x.size() != local.bid.size() * local.window.size()) {
    Rcpp::stop("Expected covariates for each bid.");
  }
  return local;
}

}  // namespace

// The fit at each row of `at`, or NULL: its `steps`, their `worth`, and the
// `move` of each of `bids` whose `point` is that row. `x` has their covariates.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_local_fits(const Rcpp::List& model, const Rcpp::List& auction,
                          const Rcpp::NumericMatrix& at,
                          const Rcpp::NumericVector& bids,
                          const Rcpp::NumericMatrix& x,
                          const Rcpp::IntegerVector& point, int threads) {
  const iq::LocalModel local = as_local_model(model, auction);
  if (static_cast<size_t>(at.ncol()) != local.window.size() ||
      x.ncol() != at.ncol() || x.nrow() != bids.size() ||
      point.size() != bids.size()) {
    Rcpp::stop("The points' sizes do not agree.");
  }
  std::vector<iq::LocalPoint> points(static_cast<size_t>(at.nrow()));
  for (int i = 0; i < at.nrow(); ++i) {
    for (int j = 0; j < at.ncol(); ++j) {
      points[static_cast<size_t>(i)].at.push_back(at(i, j));
    }
  }
  for (int i = 0; i < x.nrow(); ++i) {
    iq::LocalPoint& own = points.at(static_cast<size_t>(point[i]) - 1);
    own.bid.push_back(bids[i]);
    for (int j = 0; j < x.ncol(); ++j) own.x.push_back(x(i, j));
  }
  Rcpp::List out(at.nrow());
  R_xlen_t i = 0;
  for (const std::optional<iq::LocalFit>& fit :
       iq::local_fits(local, points, iq::interruptible(threads))) {
    if (fit) {
      const Rcpp::List steps = iq::wrap_steps(fit->steps);
      out[i] = Rcpp::List::create(Rcpp::Named("steps") = steps,
                                  Rcpp::Named("worth") = fit->worth,
                                  Rcpp::Named("move") = fit->move);
    }
    ++i;
  }
  return out;
}
