#include "core/estimate/ml/joint_likelihood.h"

#include <algorithm>
#include <cmath>

#include "core/base/column.h"
#include "core/base/search.h"

namespace iqauction::ml {
namespace {

// The chances below the first edge and the last, which leave at least the
// shares `outside` beyond them. The first must also clear any heap of bids at
// the reserve.
Interval outer_edges(const Auctions& auctions, Interval outside) {
  double heaped = 0;
  const double* bid = auctions.bid.begin();
  for (std::size_t i = 0; i < auctions.size.size(); ++i) {
    for (int j = 0; j < auctions.size[i]; ++j) {
      heaped += *bid++ < auctions.reserve[i] + 1e-9 ? 1 : 0;
    }
  }
  heaped /= static_cast<double>(auctions.bid.size() + 1);
  return {std::max(std::min(2 * heaped, 0.6), outside.low), 1 - outside.high};
}

// Where the bids' range has an end, the edges must stay inside it as the
// estimate and its `slopes` move.
Interval usual_edges(const Auctions& auctions, Index slopes) {
  const auto bids = static_cast<double>(auctions.bid.size() + 1);
  const double margin =
      std::min(0.5 * std::sqrt(static_cast<double>(slopes + 1) / bids), 0.1);
  return outer_edges(auctions, {margin, margin});
}

// In a long tail they need only leave out gross errors, and a bid or two more.
Interval farthest_edges(const Auctions& auctions) {
  std::vector<double> bids = copy_of(auctions.bid);
  std::sort(bids.begin(), bids.end());
  const Interval middle{bids[bids.size() / 20],
                        bids[bids.size() - 1 - bids.size() / 20]};
  const auto share = [&bids](std::size_t gross) {
    return (1.5 * static_cast<double>(gross) + 1) /
           static_cast<double>(bids.size() + 1);
  };
  const double room = 3 * middle.width();
  return outer_edges(
      auctions, {share(count_below(bids, middle.low - room)),
                 share(bids.size() - count_through(bids, middle.high + room))});
}

}  // namespace

std::vector<AuctionRun> auction_runs(const Auctions& auctions) {
  constexpr std::size_t kRunLength = 1024;
  std::vector<AuctionRun> runs;
  std::size_t i = 0;
  std::size_t bid = 0;
  for (std::size_t g = 0; g < auctions.auctions.size(); ++g) {
    const std::size_t end = i + static_cast<std::size_t>(auctions.auctions[g]);
    while (i < end) {
      runs.push_back({g, i, std::min(i + kRunLength, end), bid});
      for (; i < runs.back().last; ++i) {
        bid += static_cast<std::size_t>(auctions.size[i]);
      }
    }
  }
  return runs;
}

JointLikelihood::Sums::Sums(std::size_t columns)
    : score(Vector::Zero(kCurveTerms)),
      outer(Rows::Zero(kCurveTerms, kCurveTerms)),
      cross(Rows::Zero(static_cast<Index>(columns), kCurveTerms)) {}

JointLikelihood::JointLikelihood(const Auctions& auctions, bool pooled,
                                 const Workers& workers)
    : auctions_(auctions),
      workers_(workers),
      covariates_(auctions.covariates, workers),
      family_(make_family({0, auctions.bend})),
      common_(common_terms()),
      deviation_(deviation_terms().leftCols(
          pooled || auctions.auctions.size() == 1 ? 0 : kCurveTerms)),
      edges_(usual_edges(auctions, covariates_.size())),
      runs_(auction_runs(auctions)),
      curves_(auctions.auctions.size()),
      bins_(auctions.bid.size()),
      on_level_(auctions.size.size()) {
  for (const double rivals : auctions.rivals) {
    rivalries_.emplace_back(family_, rivals);
  }
}

Vector JointLikelihood::own(const Vector& par, std::size_t cell) const {
  const Index local = deviation_.cols();
  return common_.lazyProduct(par.head(kCommonTerms)) +
         deviation_.lazyProduct(
             par.segment(shared() + local * static_cast<Index>(cell), local));
}

bool JointLikelihood::solve(const Vector& par) {
  effects_ = covariates_.effects(par.segment(kCommonTerms, covariates_.size()));
  const double least =
      (as_vector(auctions_.reserve) - as_vector(effects_)).minCoeff();
  for (std::size_t g = 0; g < curves_.size(); ++g) {
    if (!curves_[g].solve(family_, rivalries_[g], own(par, g), least)) {
      return false;
    }
  }
  return true;
}

AuctionTerm JointLikelihood::term(std::size_t cell, std::size_t i) const {
  return {curves_[cell], auctions_, cell, i, effects_[i]};
}

bool JointLikelihood::follow_tails() {
  constexpr double kLong = 10;
  Interval longest{0, 0};
  for (const AuctionRun& run : runs_) {
    for (std::size_t i = run.first; i < run.last; ++i) {
      const Interval own = term(run.cell, i).tails(edges_);
      longest = {std::max(longest.low, own.low),
                 std::max(longest.high, own.high)};
    }
    workers_.poll();
  }
  const Interval before = edges_;
  const Interval far = farthest_edges(auctions_);
  if (longest.low > kLong) edges_.low = std::min(edges_.low, far.low);
  if (longest.high > kLong) edges_.high = std::max(edges_.high, far.high);
  return edges_.width() > before.width();
}

bool JointLikelihood::choose_bins(const Vector& par) {
  if (!solve(par)) return false;
  parallel_for(runs_.size(), workers_, [&](std::size_t r, std::size_t) {
    const AuctionRun& run = runs_[r];
    std::size_t bid = run.bid;
    for (std::size_t i = run.first; i < run.last; ++i) {
      const AuctionTerm auction = term(run.cell, i);
      for (int j = 0; j < auctions_.size[i]; ++j, ++bid) {
        bins_[bid] = auction.bin_of(auctions_.bid[bid], edges_);
      }
    }
  });
  return true;
}

void JointLikelihood::add_run(const AuctionRun& run, Sums& sums) {
  const Bin* bins = bins_.data() + run.bid;
  for (std::size_t i = run.first; i < run.last; ++i) {
    const auto size = static_cast<std::size_t>(auctions_.size[i]);
    Score score{};
    sums.value += term(run.cell, i).log_likelihood({bins, size}, score);
    bins += size;
    on_level_[i] = score[0];
    const auto add = [&score](double weight, double* sum) {
      for (const double item : score) *sum++ += weight * item;
    };
    add(1, sums.score.data());
    for (Index j = 0; j < kCurveTerms; ++j) {
      add(score[static_cast<std::size_t>(j)], sums.outer.row(j).data());
    }
    covariates_.for_each(i, [&](Index column, double x) {
      add(x * score[0], sums.cross.row(column).data());
    });
  }
}

double JointLikelihood::evaluate(const Vector& par, Vector& gradient) {
  if (!solve(par)) return -kInfinity;
  std::vector<Sums> parts(runs_.size(), Sums(auctions_.covariates.columns));
  parallel_for(runs_.size(), workers_, [&](std::size_t r, std::size_t) {
    add_run(runs_[r], parts[r]);
  });
  cells_.assign(curves_.size(), Sums(auctions_.covariates.columns));
  double value = 0;
  for (std::size_t r = 0; r < runs_.size(); ++r) {
    Sums& sums = cells_[runs_[r].cell];
    value += parts[r].value;
    sums.score += parts[r].score;
    sums.outer += parts[r].outer;
    sums.cross += parts[r].cross;
  }
  gradient = Vector::Zero(par.size());
  const Index local = deviation_.cols();
  double size = 0;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    const Vector& score = cells_[g].score;
    gradient.head(kCommonTerms) += common_.transpose().lazyProduct(score);
    gradient.segment(shared() + local * static_cast<Index>(g), local) =
        deviation_.transpose().lazyProduct(score);
    size += cells_[g].outer.trace();
  }
  gradient.segment(kCommonTerms, covariates_.size()) =
      covariates_.sum(on_level_);
  return std::isfinite(value + size) ? value : -kInfinity;
}

Arrow JointLikelihood::information() {
  Arrow arrow{Matrix::Zero(shared(), shared()), {}, {}};
  const Index slopes = covariates_.size();
  const std::vector<double> squares =
      each_of(on_level_, [](double x) { return x * x; });
  arrow.shared.bottomRightCorner(slopes, slopes) = covariates_.outer(squares);
  // The effect of a level with one auction makes that auction's score zero.
  arrow.shared.diagonal().tail(slopes).array() +=
      0.5 * as_vector(squares).mean();
  for (const Sums& sums : cells_) {
    Matrix against(kCurveTerms, shared());
    against.leftCols(kCommonTerms) = Matrix(sums.outer) * common_;
    against.rightCols(slopes) =
        Matrix(sums.cross.transpose() -
               sums.outer.col(0).lazyProduct(covariates_.mean().transpose())) *
        covariates_.basis();
    arrow.shared.topRows(kCommonTerms) += Matrix(common_.transpose() * against);
    if (deviation_.cols() == 0) continue;
    arrow.cross.emplace_back(deviation_.transpose() * against);
    arrow.local.emplace_back(deviation_.transpose() *
                             Matrix(Matrix(sums.outer) * deviation_));
  }
  arrow.shared.bottomLeftCorner(slopes, kCommonTerms) =
      arrow.shared.topRightCorner(kCommonTerms, slopes).transpose();
  return arrow;
}

double JointLikelihood::step_ratio(const Vector& step) const {
  const Index slopes = covariates_.size();
  double most = step.segment(kCommonTerms, slopes).norm() /
                (2 * std::sqrt(static_cast<double>(slopes + 1)));
  for (std::size_t g = 0; g < curves_.size(); ++g) {
    most = std::max(most, own(step, g).cwiseAbs().maxCoeff());
  }
  return most;
}

}  // namespace iqauction::ml
