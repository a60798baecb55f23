#include "core/estimate/ml/lot_likelihood.h"

#include <algorithm>
#include <cmath>

namespace iqauction::ml {
namespace {

// The chances below the first edge and the last. These must stay inside the
// bids' range as the estimate moves, and the first must clear any heap of bids
// at the reserve.
Interval outer_edges(const Lots& lots) {
  const auto bids = static_cast<double>(lots.bid.size() + 1);
  const double margin = std::min(
      0.5 * std::sqrt(static_cast<double>(lots.columns + 1) / bids), 0.1);
  double heaped = 0;
  const double* bid = lots.bid.begin();
  for (std::size_t i = 0; i < lots.size.size(); ++i) {
    for (int j = 0; j < lots.size[i]; ++j) {
      heaped += *bid++ < lots.reserve[i] + 1e-9 ? 1 : 0;
    }
  }
  return {std::clamp(2 * heaped / bids, margin, 0.6), 1 - margin};
}

}  // namespace

std::vector<LotRun> lot_runs(const Lots& lots) {
  constexpr std::size_t kRunLength = 1024;
  std::vector<LotRun> runs;
  std::size_t i = 0;
  std::size_t bid = 0;
  for (std::size_t g = 0; g < lots.auctions.size(); ++g) {
    const std::size_t end = i + static_cast<std::size_t>(lots.auctions[g]);
    while (i < end) {
      runs.push_back({g, i, std::min(i + kRunLength, end), bid});
      for (; i < runs.back().last; ++i) {
        bid += static_cast<std::size_t>(lots.size[i]);
      }
    }
  }
  return runs;
}

LotLikelihood::Sums::Sums(Index slopes)
    : score(Vector::Zero(kCurveTerms)),
      outer(Rows::Zero(kCurveTerms, kCurveTerms)),
      cross(Rows::Zero(slopes, kCurveTerms)) {}

LotLikelihood::LotLikelihood(const Lots& lots, bool pooled,
                             const Workers& workers)
    : lots_(lots),
      workers_(workers),
      slopes_(static_cast<Index>(lots.columns)),
      family_(make_family({0, lots.bend})),
      common_(common_terms()),
      deviation_(deviation_terms().leftCols(
          pooled || lots.auctions.size() == 1 ? 0 : kCurveTerms)),
      edges_(outer_edges(lots)),
      runs_(lot_runs(lots)),
      curves_(lots.auctions.size()),
      cells_(lots.bid.size()),
      on_level_(lots.size.size()) {
  for (const double rivals : lots.rivals) {
    rivalries_.emplace_back(family_, rivals);
  }
}

template <typename Visit>
void LotLikelihood::for_each_covariate(std::size_t i, Visit visit) const {
  const std::size_t count = lots_.size.size();
  Index column = 0;
  for (std::size_t at = i; at < lots_.dense.size(); at += count, ++column) {
    if (lots_.dense[at] != 0) visit(column, lots_.dense[at]);
  }
  for (std::size_t at = i; at < lots_.ones.size(); at += count) {
    visit(Index{lots_.ones[at] - 1}, 1.0);
  }
}

Vector LotLikelihood::own(const Vector& par, std::size_t group) const {
  const Index local = deviation_.cols();
  return common_.lazyProduct(par.head(kCommonTerms)) +
         deviation_.lazyProduct(
             par.segment(shared() + local * static_cast<Index>(group), local));
}

bool LotLikelihood::solve(const Vector& par) {
  for (std::size_t g = 0; g < curves_.size(); ++g) {
    if (!curves_[g].solve(family_, rivalries_[g], own(par, g))) return false;
  }
  return true;
}

Lot LotLikelihood::lot(const Vector& par, std::size_t group,
                       std::size_t i) const {
  double effect = 0;
  for_each_covariate(i, [&](Index column, double x) {
    effect += x * par[kCommonTerms + column];
  });
  return {curves_[group], lots_, group, i, effect};
}

bool LotLikelihood::choose_cells(const Vector& par) {
  if (!solve(par)) return false;
  parallel_for(runs_.size(), workers_, [&](std::size_t r, std::size_t) {
    const LotRun& run = runs_[r];
    std::size_t bid = run.bid;
    for (std::size_t i = run.first; i < run.last; ++i) {
      const Lot auction = lot(par, run.group, i);
      for (int j = 0; j < lots_.size[i]; ++j, ++bid) {
        cells_[bid] = auction.cell_of(lots_.bid[bid], edges_);
      }
    }
  });
  return true;
}

void LotLikelihood::add_run(const Vector& par, const LotRun& run, Sums& sums) {
  const Cell* cells = cells_.data() + run.bid;
  for (std::size_t i = run.first; i < run.last; ++i) {
    const auto size = static_cast<std::size_t>(lots_.size[i]);
    Score score{};
    sums.value += lot(par, run.group, i).log_likelihood({cells, size}, score);
    cells += size;
    on_level_[i] = score[0];
    const auto add = [&score](double weight, double* sum) {
      for (const double item : score) *sum++ += weight * item;
    };
    add(1, sums.score.data());
    for (Index j = 0; j < kCurveTerms; ++j) {
      add(score[static_cast<std::size_t>(j)], sums.outer.row(j).data());
    }
    for_each_covariate(i, [&](Index column, double x) {
      add(x * score[0], sums.cross.row(column).data());
    });
  }
}

double LotLikelihood::evaluate(const Vector& par, Vector& gradient) {
  if (!solve(par)) return -kInfinity;
  std::vector<Sums> parts(runs_.size(), Sums(slopes_));
  parallel_for(runs_.size(), workers_, [&](std::size_t r, std::size_t) {
    add_run(par, runs_[r], parts[r]);
  });
  groups_.assign(curves_.size(), Sums(slopes_));
  double value = 0;
  for (std::size_t r = 0; r < runs_.size(); ++r) {
    Sums& sums = groups_[runs_[r].group];
    value += parts[r].value;
    sums.score += parts[r].score;
    sums.outer += parts[r].outer;
    sums.cross += parts[r].cross;
  }
  gradient = Vector::Zero(par.size());
  const Index local = deviation_.cols();
  double size = 0;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const Vector& score = groups_[g].score;
    gradient.head(kCommonTerms) += common_.transpose().lazyProduct(score);
    gradient.segment(shared() + local * static_cast<Index>(g), local) =
        deviation_.transpose().lazyProduct(score);
    size += groups_[g].outer.trace();
  }
  for (std::size_t i = 0; i < on_level_.size(); ++i) {
    for_each_covariate(i, [&](Index column, double x) {
      gradient[kCommonTerms + column] += x * on_level_[i];
    });
  }
  return std::isfinite(value + size) ? value : -kInfinity;
}

Arrow LotLikelihood::information() {
  Arrow arrow{Matrix::Zero(shared(), shared()), {}, {}};
  auto slopes = arrow.shared.bottomRightCorner(slopes_, slopes_);
  double total = 0;
  for (std::size_t i = 0; i < on_level_.size(); ++i) {
    if (i % 1024 == 0) workers_.poll();
    const double square = on_level_[i] * on_level_[i];
    total += square;
    for_each_covariate(i, [&](Index column, double x) {
      for_each_covariate(i, [&](Index row, double y) {
        slopes(row, column) += square * x * y;
      });
    });
  }
  // The effect of a level with one auction makes that auction's score zero.
  slopes.diagonal().array() +=
      0.5 * total / static_cast<double>(on_level_.size());
  for (const Sums& sums : groups_) {
    Matrix against(kCurveTerms, shared());
    against.leftCols(kCommonTerms) = Matrix(sums.outer) * common_;
    against.rightCols(slopes_) = sums.cross.transpose();
    arrow.shared.topRows(kCommonTerms) += Matrix(common_.transpose() * against);
    if (deviation_.cols() == 0) continue;
    arrow.cross.emplace_back(deviation_.transpose() * against);
    arrow.local.emplace_back(deviation_.transpose() *
                             Matrix(Matrix(sums.outer) * deviation_));
  }
  arrow.shared.bottomLeftCorner(slopes_, kCommonTerms) =
      arrow.shared.topRightCorner(kCommonTerms, slopes_).transpose();
  return arrow;
}

double LotLikelihood::reach(const Vector& step) const {
  double most = 0;
  for (Index j = 0; j < slopes_; ++j) {
    most = std::max(most, std::abs(step[kCommonTerms + j]) / 2);
  }
  for (std::size_t g = 0; g < curves_.size(); ++g) {
    most = std::max(most, own(step, g).cwiseAbs().maxCoeff());
  }
  return most;
}

}  // namespace iqauction::ml
