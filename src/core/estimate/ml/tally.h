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
  // If each auction is taken `singly`, nodes with a small posterior are passed
  // over, and so are the bins that it can't be in.
  Tally(const FactorLikelihood& owner, std::size_t cell, bool singly)
      : owner_(owner),
        cell_(owner.cells_[cell]),
        weights_(owner.factor_, cell_),
        singly_(singly),
        auctions_(owner.factor_.prob.size()),
        touched_(cell_.laws.size()),
        score_(Vector::Zero(owner.layout_.size())) {
    for (const Law& law : cell_.laws) {
      bids_.emplace_back(law.used() ? law.prob.size() : 0);
    }
  }

  // Returns the auction's log likelihood.
  double add(std::size_t auction) {
    return weights_.for_each_record(auction, [&](std::size_t record) {
      add_entries(record);
      const Lattice& lattice = cell_.lattice;
      const double on_shift =
          weights_.add_factor(auctions_.data(), lattice.columns > 0);
      double* on_shifts = &score_[owner_.layout_.shifts()];
      for (std::size_t j = 0; j < lattice.columns; ++j) {
        on_shifts[j] += on_shift * lattice.covariates_of(auction)[j];
      }
      weights_.spread().add_score(weights_.node_mass().data(),
                                  &score_[kSpreadScale]);
    });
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
  void add_entries(std::size_t record) {
    const Span<Lattice::Entry> entries = cell_.lattice.entries_of(record);
    for (std::size_t s = 0; s < bids_.size(); ++s) {
      if (weights_.node_mass()[s] <= (singly_ ? 2e-3 : 0)) continue;
      const Law& law = cell_.laws[s];
      const Window window = cell_.windows_of(record)[s];
      if (!singly_ && touched_[s].empty()) touched_[s] = law.whole_tables();
      for (const Lattice::Entry& entry : entries) {
        add_lanes(weights_.at(s), window.size(), weights_.scale(),
                  &bids_[s][law.place(entry, window.from)]);
        if (!singly_) continue;
        part_of(touched_[s], law.table_of(entry))
            .cover({window.from - entry.bin, window.to - entry.bin});
      }
    }
  }

  // The chain rule through terms_at().
  void take_node(std::size_t s) {
    const Law& law = cell_.laws[s];
    const std::vector<Index>& groups = cell_.rivals.groups;
    on_terms_.setZero(kCurveTerms, static_cast<Index>(groups.size()));
    score_[kGross] += law.take_score(bids_[s], touched_[s], on_terms_.data());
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
    for (std::size_t k = 0; k < groups.size(); ++k) {
      curves.col(groups[k]) += on_terms_.col(static_cast<Index>(k));
    }
  }

  const FactorLikelihood& owner_;
  const Cell& cell_;
  Weights weights_;
  bool singly_;
  std::vector<std::vector<double>> bids_;
  std::vector<double> auctions_;
  std::vector<std::vector<TablePart>> touched_;
  Vector score_;
  Matrix on_terms_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_TALLY_H_
