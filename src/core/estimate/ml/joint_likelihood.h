#ifndef IQAUCTION_CORE_ESTIMATE_ML_JOINT_LIKELIHOOD_H_
#define IQAUCTION_CORE_ESTIMATE_ML_JOINT_LIKELIHOOD_H_

#include <cstddef>
#include <vector>

#include "core/estimate/ml/auction_term.h"
#include "core/estimate/ml/joint_covariates.h"
#include "core/estimate/ml/spline_prior.h"

// The likelihood of auctions that each have their own reserve and covariates.
//
// The density of a bid is infinite at the reserve, and jumps at an upper end
// that moves with the parameters. So a bid counts only by the bin that it
// falls in, and the bins stay put while the likelihood is maximized.

namespace iqauction::ml {

// Some auctions of one cell, the first of whose bids is at `bid`.
struct AuctionRun {
  std::size_t cell;
  std::size_t first;
  std::size_t last;
  std::size_t bid;
};

// All auctions, in runs that do not depend on the number of threads.
std::vector<AuctionRun> auction_runs(const Auctions& auctions);

// The shared parameters are the common curve's and then the covariates'. Each
// cell adds a deviation, unless they are `pooled`.
class JointLikelihood : public Likelihood {
 public:
  // The arguments must outlive this.
  JointLikelihood(const Auctions& auctions, bool pooled,
                  const Workers& workers);

  // Puts each bid in a bin that suits the parameters `par`. Returns false if a
  // curve overflows there.
  bool choose_bins(const Vector& par);

  // A bid in an open outer bin says nothing of how far out it lies. So where
  // the curves that were last evaluated have a long tail, later bins follow it
  // to the last few bids. Returns whether that changes the bins.
  bool follow_tails();

  double evaluate(const Vector& par, Vector& gradient) override;
  Arrow information() override;
  double step_ratio(const Vector& step) const override;

  Index shared() const { return kCommonTerms + covariates_.size(); }
  const JointCovariates& covariates() const { return covariates_; }
  const Matrix& common() const { return common_; }
  const Matrix& deviation() const { return deviation_; }
  // A cell's level and coefficients.
  Vector own(const Vector& par, std::size_t cell) const;

 private:
  // Sums over auctions: of the log likelihood and the scores, of their outer
  // product, and of each given column times the score and that of the level.
  struct Sums {
    explicit Sums(std::size_t columns);
    double value = 0;
    Vector score;
    Rows outer;
    Rows cross;
  };

  bool solve(const Vector& par);
  AuctionTerm term(std::size_t cell, std::size_t i) const;
  void add_run(const AuctionRun& run, Sums& sums);

  const Auctions& auctions_;
  const Workers& workers_;
  JointCovariates covariates_;
  Family family_;
  Matrix common_;
  Matrix deviation_;
  Interval edges_;
  std::vector<AuctionRun> runs_;
  std::vector<Rivalry> rivalries_;
  std::vector<BentCurve> curves_;
  std::vector<double> effects_;
  std::vector<Bin> bins_;
  std::vector<double> on_level_;  // Each auction's score, and its effect's too.
  std::vector<Sums> cells_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_JOINT_LIKELIHOOD_H_
