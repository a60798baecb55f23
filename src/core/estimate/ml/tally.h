#ifndef IQAUCTION_CORE_ESTIMATE_ML_TALLY_H_
#define IQAUCTION_CORE_ESTIMATE_ML_TALLY_H_

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/estimate/ml/factor.h"

// The score of a likelihood with a factor, for some auctions of one cell.

namespace iqauction::ml {

// The expected number of bids in each bin and of auctions at each factor. The
// score is what it would be if those were seen.
class FactorLikelihood::Tally {
 public:
  // Nodes whose posterior is below `least` are passed over.
  Tally(const FactorLikelihood& owner, std::size_t cell, double least)
      : owner_(owner),
        cell_(owner.cells_[cell]),
        weights_(owner.factor_, cell_),
        least_(least),
        auctions_(owner.factor_.prob.size()),
        touched_(cell_.laws.size()),
        score_(Vector::Zero(owner.layout_.size())) {
    for (const Law& law : cell_.laws) {
      bids_.emplace_back(law.bins.empty() ? 0 : law.prob.size());
    }
  }

  // Returns the auction's log likelihood.
  double add(std::size_t auction) {
    const double value = weights_.compute(auction);
    const Span<Lattice::Entry> bids = cell_.lattice.bids(auction);
    for (std::size_t s = 0; s < bids_.size(); ++s) {
      if (weights_.node_mass()[s] <= least_) continue;
      const Window window = cell_.windows_of(auction)[s];
      for (const Lattice::Entry& bid : bids) {
        add_lanes(weights_.at(s), window.size(), weights_.scale(),
                  &bids_[s][cell_.laws[s].place(bid, window.from)]);
      }
      touched_[s].cover(
          {window.from - bids.back().bin, window.to - bids[0].bin});
    }
    const double on_shift = weights_.add_factor(auctions_.data());
    const Layout& layout = owner_.layout_;
    for (Index j = 0; j < layout.covariates; ++j) {
      score_[layout.shifts() + j] +=
          on_shift * cell_.lattice.covariates_of(auction)[j];
    }
    weights_.spread().add_score(weights_.node_mass().data(),
                                &score_[kSpreadScale]);
    return value;
  }

  // Writes the score of what was added to `out`, and starts afresh.
  void take_score(double* out) {
    for (std::size_t s = 0; s < bids_.size(); ++s) {
      if (!touched_[s].empty()) take_node(s);
    }
    for (std::size_t m = 0; m < auctions_.size(); ++m) {
      if (auctions_[m] == 0) continue;
      score_.segment<kFactorTerms>(kScale) +=
          std::exchange(auctions_[m], 0) *
          owner_.scores_.row(static_cast<Index>(m)).head<kFactorTerms>();
    }
    score_[kSpreadScale] *= owner_.on_scale_;
    std::copy_n(score_.data(), score_.size(), out);
    score_.setZero();
  }

 private:
  // The chain rule through terms_at().
  void take_node(std::size_t s) {
    const Law& law = cell_.laws[s];
    const std::vector<Index>& groups = cell_.rivals.groups;
    on_terms_.setZero(kCurveTerms, static_cast<Index>(groups.size()));
    law.add_score(bids_[s], touched_[s], on_terms_.data());
    const double at = owner_.factor_.spread.node[s];
    const double growth = std::expm1(at);
    const double on_level = on_terms_.row(0).sum();
    score_[kLift] += at * on_level;
    score_[kPivot] += growth * on_level;
    const Layout& layout = owner_.layout_;
    Eigen::Map<Matrix> curves(&score_[layout.curves()], kCurveTerms,
                              layout.groups());
    curves.row(0).array() -=
        growth * on_level / static_cast<double>(layout.groups());
    on_terms_.row(0) *= 1 + growth;
    const Window bins = std::exchange(touched_[s], {});
    for (std::size_t k = 0; k < groups.size(); ++k) {
      curves.col(groups[k]) += on_terms_.col(static_cast<Index>(k));
      const std::size_t first = law.place({0, static_cast<int>(k)}, bins.from);
      double* count = &bids_[s][first];
      double gross = 0;
      for (int r = 0; r < bins.size(); ++r) {
        gross += std::exchange(count[r], 0) * (&law.on_gross[first])[r];
      }
      score_[kGross] += gross;
    }
  }

  const FactorLikelihood& owner_;
  const Cell& cell_;
  Weights weights_;
  double least_;
  std::vector<std::vector<double>> bids_;
  std::vector<double> auctions_;
  std::vector<Window> touched_;
  Vector score_;
  Matrix on_terms_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_TALLY_H_
