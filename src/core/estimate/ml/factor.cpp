#include "core/estimate/ml/factor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/estimate/ml/tally.h"

namespace iqauction::ml {

FactorLikelihood::FactorLikelihood(const std::vector<RivalBids>& cells,
                                   const StartingValues& starting,
                                   Factor factor, const Design& design,
                                   const Workers& workers)
    : layout_(starting, factor, design),
      family_(make_family({0, factor.bend})),
      factor_(std::move(factor)),
      workers_(workers) {
  for (std::size_t g = 0; g < cells.size(); ++g) {
    RivalBids bids = cells[g];
    if (design.groups == 0) bids.mix = {};
    cells_.emplace_back(
        Lattice(bids, factor_, starting.centre[g], starting.tick / factor_.step,
                starting.coordinates),
        Rivals(family_, bids, factor_), factor_.spread.node.size());
    cells_[g].weight = 1 / starting.repeats;
    workers.poll();
  }
  set_tasks();
}

// Tasks are fixed, so threads change no rounding.
void FactorLikelihood::set_tasks() {
  constexpr std::size_t kTask = 256;
  tasks_.clear();
  auctions_ = 0;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    const std::size_t size = cells_[g].lattice.auctions();
    auctions_ += size;
    for (std::size_t a = 0; a < size; a += kTask) {
      tasks_.push_back({g, a, std::min(a + kTask, size)});
    }
  }
}

std::size_t FactorLikelihood::sample_size(std::size_t cell,
                                          std::size_t most) const {
  const std::size_t size = cells_[cell].lattice.auctions();
  return std::min(size, std::max<std::size_t>(150, size * most / auctions_));
}

FactorLikelihood FactorLikelihood::sample(std::size_t most, bool scaled) const {
  FactorLikelihood out = *this;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    const Cell& all = cells_[g];
    const std::size_t count = sample_size(g, most);
    out.cells_[g] = {all.lattice.sample(count), all.rivals, all.laws.size()};
    const double times = static_cast<double>(all.lattice.auctions()) /
                         static_cast<double>(count);
    out.cells_[g].weight = all.weight * (scaled ? times : 1);
  }
  out.set_tasks();
  out.refresh();
  return out;
}

Spread FactorLikelihood::spread_for(const Vector& terms) const {
  Spread spread = factor_.spread;
  if (spread.node.size() == 1) return spread;
  const auto part = [&terms](Index first, Index size) {
    return as_numbers(terms.segment(first, size));
  };
  spread.lift = terms[kLift];
  spread.pivot = terms[kPivot];
  // Covariates can move a density smoothly only if it spans two nodes.
  const double least =
      layout_.covariates > 0 ? 0.45 * (spread.node[1] - spread.node[0]) : 0;
  spread.scale = std::hypot(std::exp(terms[kSpreadScale]), least);
  spread.spline = part(kSpreadScale + 1, kSpreadTerms);
  spread.slopes = part(kSlopes, layout_.covariates);
  spread.shifts = part(layout_.shifts(), layout_.covariates);
  spread.weight = SpreadWeights(spread).weight();
  return spread;
}

void FactorLikelihood::set_factor(const Vector& terms) {
  factor_.spread = spread_for(terms);
  on_scale_ = std::pow(std::exp(terms[kSpreadScale]) / factor_.spread.scale, 2);
  factor_.effects =
      as_numbers(terms.segment(layout_.effects(), layout_.coordinates));
  factor_.gross = 1 / (1 + std::exp(-terms[kGross]));
  const auto bins = static_cast<Index>(factor_.prob.size());
  scores_.setZero(bins, kFactorTerms);
  if (layout_.spline.size() == 0) return;
  scores_.rightCols(kFactorTerms - 1) = layout_.spline;
  Vector prob =
      layout_.spline.lazyProduct(terms.segment(kScale + 1, kFactorTerms - 1));
  for (Index m = 0; m < bins; ++m) {
    const double y = factor_.first + factor_.step * static_cast<double>(m);
    scores_(m, 0) = std::pow(y * std::exp(-terms[kScale]), 2);
    prob[m] -= scores_(m, 0) / 2;
  }
  prob = (prob.array() - prob.maxCoeff()).max(-90).exp();
  prob /= prob.sum();
  scores_.rowwise() -=
      Eigen::RowVectorXd(prob.transpose().lazyProduct(scores_));
  factor_.prob = as_numbers(prob);
}

// The factor's mean could be traded for the level of values. This holds it near
// zero.
FactorLikelihood::Penalties FactorLikelihood::mean_penalty() const {
  constexpr double kStiffness = 20;
  Penalties out{Vector::Zero(1), Matrix::Zero(layout_.size(), 1)};
  for (Index m = 0; m < scores_.rows(); ++m) {
    const double part = kStiffness * factor_.prob[static_cast<std::size_t>(m)] *
                        (factor_.first + factor_.step * static_cast<double>(m));
    out.size[0] += part;
    out.slopes.col(0).segment(kScale, kFactorTerms) += part * scores_.row(m);
  }
  return out;
}

// In a sale in logs, a few bids that are far too high can pass for a winning
// tail, which the widest auctions would stretch until values have no mean. So
// from the 97.5% point on, a cell's slope may exceed that of a log-normal law
// only so far as those values keep a variance.
FactorLikelihood::Penalties FactorLikelihood::tail_penalties(
    std::size_t cell, const Vector& terms) const {
  constexpr double kStiffness = 10;
  const std::vector<double>& node = factor_.spread.node;
  const Index count = factor_.bend > 0 && node.size() > 1 ? 4 : 0;
  Penalties out{Vector::Zero(count), Matrix::Zero(terms.size(), count)};
  const double stiffness =
      kStiffness *
      std::sqrt(static_cast<double>(cells_[cell].lattice.auctions()) /
                static_cast<double>(auctions_));
  // The weights that average `size` terms from the `first` over all groups.
  const auto mean_of = [this](Index first, Index size) {
    Vector weights = Vector::Zero(layout_.size());
    for (Index k = 0; k < layout_.groups(); ++k) {
      weights.segment(layout_.curves() + k * kCurveTerms + 1 + first, size)
          .setOnes();
    }
    return Vector(weights / weights.sum());
  };
  for (Index j = 0; j < count; ++j) {
    const Index term = kSplineTerms - 1 - j;
    const Vector body = mean_of(kSplineTerms / 2, kSplineTerms / 4);
    const Vector own = mean_of(term, 1);
    const double normal = body.dot(terms) + 0.3;
    const double finite =
        std::log(spline_centre(term) / (2 * factor_.bend)) - node.back();
    const double excess = own.dot(terms) - std::max(normal, finite);
    if (excess <= 0) continue;
    out.size[j] = stiffness * excess;
    out.slopes.col(j) =
        stiffness * (normal > finite ? Vector(own - body) : own);
  }
  return out;
}

bool FactorLikelihood::holds_tail_back() const {
  return std::any_of(tails_.begin(), tails_.end(),
                     [](const Penalties& own) { return own.size.any(); });
}

// Only a fresh start needs the laws at nodes that no auction's window is on.
bool FactorLikelihood::set_laws(const Matrix& terms, bool exact) {
  std::vector<char> solved(cells_.size(), 1);
  const Spread& spread = factor_.spread;
  tails_.resize(cells_.size());
  parallel_for(cells_.size(), workers_, [&](std::size_t g, std::size_t) {
    Cell& cell = cells_[g];
    tails_[g] = tail_penalties(g, terms.col(static_cast<Index>(g)));
    const Vector curves =
        terms.col(static_cast<Index>(g)).tail(layout_.groups() * kCurveTerms);
    for (std::size_t s = 0; s < cell.laws.size(); ++s) {
      Law& law = cell.laws[s];
      if (!law.used() && !stale_) continue;
      const Vector own = terms_at(spread, spread.node[s], curves);
      if (!exact && !cell.rivals.mix.empty()) {
        law.approximate(family_, cell.rivals, own);
      } else if (!law.solve(family_, cell.rivals, factor_, own, true)) {
        solved[g] = 0;
        return;
      }
    }
    if (stale_) cell.open_windows(factor_);
    for (Law& law : cell.laws) {
      if (law.used())
        law.fill(family_, cell.rivals, factor_, cell.lattice.centre);
    }
  });
  return std::count(solved.begin(), solved.end(), 0) == 0;
}

void FactorLikelihood::narrow_windows() {
  parallel_for(tasks_.size(), workers_, [&](std::size_t t, std::size_t) {
    Cell& cell = cells_[tasks_[t].cell];
    Weights weights(factor_, cell);
    for (std::size_t a = tasks_[t].first; a < tasks_[t].last; ++a) {
      weights.for_each_record(a, [&](std::size_t record) {
        weights.narrow(cell.windows_of(record));
      });
    }
  });
  for (Cell& cell : cells_) cell.fit_bins();
  kept_ = {};
  stale_ = false;
}

double FactorLikelihood::evaluate(const Vector& par, Vector& gradient) {
  const Matrix terms = layout_.terms(par);
  set_factor(terms.col(0));
  if (stale_) {
    if (!set_laws(terms, true)) return -kInfinity;
    narrow_windows();
  }
  return set_laws(terms, true) ? sum_auctions(gradient) : -kInfinity;
}

double FactorLikelihood::approximate(const Vector& par, Vector& gradient) {
  const Matrix terms = layout_.terms(par);
  set_factor(terms.col(0));
  return set_laws(terms, false) ? sum_auctions(gradient) : -kInfinity;
}

double FactorLikelihood::sum_auctions(Vector& gradient) const {
  const Index size = layout_.size();
  Matrix parts = Matrix::Zero(size + 1, static_cast<Index>(tasks_.size()));
  parallel_for(tasks_.size(), workers_, [&](std::size_t t, std::size_t) {
    const auto [g, first, last] = tasks_[t];
    Tally tally(*this, g, false);
    double sum = 0;
    for (std::size_t a = first; a < last; ++a) sum += tally.add(a);
    tally.take_score(parts.col(static_cast<Index>(t)).data());
    parts(size, static_cast<Index>(t)) = sum;
    parts.col(static_cast<Index>(t)) *= cells_[g].weight;
  });
  const Penalties mean = mean_penalty();
  double sum = parts.row(size).sum() - mean.size.squaredNorm() / 2;
  Vector total = -(mean.slopes * mean.size);
  gradient = Vector::Zero(layout_.block(cells_.size()));
  const auto add = [&](std::size_t cell, const Vector& score) {
    total += score;
    gradient.segment(layout_.block(cell), layout_.local.cols()) +=
        layout_.local.transpose().lazyProduct(score);
  };
  for (std::size_t t = 0; t < tasks_.size(); ++t) {
    add(tasks_[t].cell, parts.col(static_cast<Index>(t)).head(size));
  }
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    sum -= tails_[g].size.squaredNorm() / 2;
    add(g, -(tails_[g].slopes * tails_[g].size));
  }
  gradient.head(layout_.shared.cols()) =
      layout_.shared.transpose().lazyProduct(total);
  return std::isfinite(sum + gradient.sum()) ? sum : -kInfinity;
}

Arrow FactorLikelihood::information() {
  constexpr std::size_t kEnough = 3000;
  if (kept_.shared.size() == 0 || auctions_ < 2000) {
    kept_ = outer_product(scores(kEnough));
  }
  return kept_;
}

std::vector<Scores> FactorLikelihood::scores(std::size_t most) const {
  constexpr std::size_t kTask = 128;
  std::vector<Scores> out(cells_.size());
  std::vector<Task> tasks;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    const std::size_t size = cells_[g].lattice.auctions();
    const std::size_t taken = sample_size(g, most);
    for (std::size_t k = 0; k < taken; ++k) {
      out[g].auctions.push_back(sampled(k, taken, size));
      if (k % kTask == 0) tasks.push_back({g, k, std::min(k + kTask, taken)});
    }
    out[g].columns.resize(layout_.size(), static_cast<Index>(taken));
    out[g].weight = cells_[g].weight * static_cast<double>(size) /
                    static_cast<double>(taken);
  }
  parallel_for(tasks.size(), workers_, [&](std::size_t t, std::size_t) {
    Scores& own = out[tasks[t].cell];
    Tally tally(*this, tasks[t].cell, true);
    for (std::size_t k = tasks[t].first; k < tasks[t].last; ++k) {
      tally.add(own.auctions[k]);
      tally.take_score(own.columns.col(static_cast<Index>(k)).data());
    }
  });
  return out;
}

Arrow FactorLikelihood::outer_product(const std::vector<Scores>& scores) const {
  const Index tails = tails_[0].size.size();
  Index count = 1;
  for (const Scores& own : scores) count += own.columns.cols() + tails;
  Matrix all(layout_.size(), count);
  all.rightCols(1) = mean_penalty().slopes;
  const Index local = layout_.local.cols();
  Matrix halves(local * static_cast<Index>(scores.size()), layout_.size());
  Index first = 0;
  for (std::size_t g = 0; g < scores.size(); ++g) {
    auto own = all.middleCols(first, scores[g].columns.cols() + tails);
    own.leftCols(own.cols() - tails) =
        std::sqrt(scores[g].weight) * scores[g].columns;
    own.rightCols(tails) = tails_[g].slopes;
    first += own.cols();
    halves.middleRows(local * static_cast<Index>(g), local) =
        Matrix(layout_.local.transpose() * own) * own.transpose();
  }
  workers_.poll();
  Arrow out;
  // The cheaper order depends on whether auctions outnumber terms.
  if (count < layout_.size()) {
    all = Matrix(layout_.shared.transpose() * all);
    out.shared = all * all.transpose();
  } else {
    const Matrix total = all * all.transpose();
    out.shared = Matrix(layout_.shared.transpose() * total) * layout_.shared;
  }
  const Matrix cross = halves * layout_.shared;
  for (Index row = 0; row < halves.rows(); row += local) {
    out.cross.emplace_back(cross.middleRows(row, local));
    out.local.emplace_back(halves.middleRows(row, local) * layout_.local);
  }
  return out;
}

double FactorLikelihood::step_ratio(const Vector& step) const {
  const Matrix terms = layout_.terms(step).cwiseAbs();
  const auto most = [&terms](Index first, Index size) {
    return size == 0 ? 0 : terms.middleRows(first, size).maxCoeff();
  };
  return std::max(
      {most(kGross, 1) / 2, most(kScale, 1), most(kLift, 3),
       most(kSpreadScale + 1, kSpreadTerms) / 4,
       most(kSlopes, layout_.covariates) / 0.3,
       most(layout_.shifts(), terms.rows() - layout_.shifts()) / 1.5});
}

}  // namespace iqauction::ml
