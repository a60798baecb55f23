#include "core/estimate/ml/factor.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace iqauction::ml {
namespace {

constexpr Index kFactorTerms = kOwn - kScale;
constexpr int kNowhere = std::numeric_limits<int>::max();

// Adds `weight` times the `Size` numbers at `row` to `sum`.
template <std::size_t Size>
void add_scaled(const double* row, double weight,
                std::array<double, Size>& sum) {
#pragma GCC unroll 24
  for (std::size_t j = 0; j < Size; ++j) sum[j] += weight * row[j];
}

}  // namespace

Vector Layout::own(const Vector& par, std::size_t group) const {
  const Index at = shared.cols() + local.cols() * static_cast<Index>(group);
  return shared.lazyProduct(par.head(shared.cols())) +
         local.lazyProduct(par.segment(at, local.cols()));
}

Vector Layout::curves(const Vector& own) const {
  Vector out(kinds() * kCurveTerms);
  for (Index k = 0; k < kinds(); ++k) {
    out.segment(k * kCurveTerms, kCurveTerms) =
        own.segment(kind_start(k), kCurveTerms);
  }
  return out;
}

// The expected number of bids in each cell and of auctions at each factor. The
// score is what it would be if those were seen.
class FactorLikelihood::Tally {
 public:
  Tally(const FactorLikelihood& owner, std::size_t group)
      : owner_(owner),
        lattice_(owner.lattices_[group]),
        laws_(owner.laws_[group]),
        bids_(laws_.size(), std::vector<double>(laws_[0].prob.size())),
        auctions_(owner.factor_.prob.size()),
        from_(laws_.size() + 1, kNowhere),
        to_(laws_.size() + 1, 0) {}

  void add(const Weights& weights, std::size_t auction, const Window& window) {
    const std::size_t begin = lattice_.start[auction];
    const std::size_t end = lattice_.start[auction + 1];
    for (std::size_t s = 0; s < laws_.size(); ++s) {
      const int from = window.from[s];
      const int to = window.to[s];
      if (from == to) continue;
      add_lanes(weights.at(s), from, to, auctions_.data());
      for (std::size_t i = begin; i < end; ++i) {
        add_lanes(weights.at(s), from, to,
                  bids_[s].data() + lattice_.offset[i]);
      }
      touch(s, from + lattice_.offset[begin], to + lattice_.offset[end - 1]);
      touch(laws_.size(), from, to);
    }
  }

  // Writes the score of what was added to `out`, and starts afresh.
  void take_score(double* out) {
    std::fill(out, out + owner_.layout_.size(), 0.0);
    for (std::size_t s = 0; s < laws_.size(); ++s) {
      const double node = owner_.factor_.node[s];
      for (Index k = 0; k < owner_.layout_.kinds(); ++k) {
        const std::array<double, kCurveTerms> sum = curve_score(s, k);
        for (std::size_t j = 0; j < sum.size(); ++j) {
          (out + kind_start(k))[j] += sum[j];
          out[j == 0 ? kLift : kSpread] += node * sum[j];
        }
      }
      double gross = 0;
      for (int r = from_[s]; r < to_[s]; ++r) {
        double& count = bids_[s][static_cast<std::size_t>(r)];
        gross += count * laws_[s].on_gross[static_cast<std::size_t>(r)];
        count = 0;
      }
      out[kGross] += gross;
    }
    std::array<double, kFactorTerms> sum{};
    for (int m = from_.back(); m < to_.back(); ++m) {
      double& count = auctions_[static_cast<std::size_t>(m)];
      add_scaled(owner_.scores_.row(m).data(), count, sum);
      count = 0;
    }
    std::copy(sum.begin(), sum.end(), out + kScale);
    std::fill(from_.begin(), from_.end(), kNowhere);
    std::fill(to_.begin(), to_.end(), 0);
  }

 private:
  // The score at a node in the parameters of one kind's values, from all bids.
  std::array<double, kCurveTerms> curve_score(std::size_t node,
                                              Index kind) const {
    const Law& law = laws_[node];
    std::array<double, kCurveTerms> sum{};
    for (std::size_t k = 0; k < law.score.size(); ++k) {
      const int first = law.first[k];
      const int end =
          std::min(to_[node], first + static_cast<int>(law.score[k].rows()));
      for (int r = std::max(from_[node], first); r < end; ++r) {
        add_scaled(law.score[k].row(r - first).data() + kind * kCurveTerms,
                   bids_[node][static_cast<std::size_t>(r)], sum);
      }
    }
    return sum;
  }

  void touch(std::size_t table, int from, int to) {
    from_[table] = std::min(from_[table], from);
    to_[table] = std::max(to_[table], to);
  }

  const FactorLikelihood& owner_;
  const Lattice& lattice_;
  const std::vector<Law>& laws_;
  std::vector<std::vector<double>> bids_;
  std::vector<double> auctions_;
  std::vector<int> from_;
  std::vector<int> to_;
};

FactorLikelihood::FactorLikelihood(const Layout& layout,
                                   const std::vector<Lattice>& lattices,
                                   const std::vector<Rivals>& rivals,
                                   const Family& family, Factor factor,
                                   const Workers& workers)
    : layout_(layout),
      lattices_(lattices),
      rivals_(rivals),
      family_(family),
      factor_(std::move(factor)),
      workers_(workers),
      laws_(lattices.size(), std::vector<Law>(factor_.node.size())) {
  // Tasks are fixed, so threads change no rounding.
  constexpr std::size_t kTask = 256;
  for (std::size_t g = 0; g < lattices.size(); ++g) {
    const std::size_t size = lattices[g].auctions();
    windows_.emplace_back(size);
    auctions_ += size;
    for (std::size_t a = 0; a < size; a += kTask) {
      tasks_.push_back({g, a, std::min(a + kTask, size)});
    }
  }
}

void FactorLikelihood::set_factor(const Vector& own) {
  factor_.spread = own[kSpread];
  factor_.lift = own[kLift];
  factor_.gross = 1 / (1 + std::exp(-own[kGross]));
  const auto cells = static_cast<Index>(factor_.prob.size());
  scores_.setZero(cells, kFactorTerms);
  if (layout_.spline.size() == 0) return;
  scores_.rightCols(kFactorTerms - 1) = layout_.spline;
  Vector prob =
      layout_.spline.lazyProduct(own.segment(kScale + 1, kFactorTerms - 1));
  for (Index m = 0; m < cells; ++m) {
    const double y = factor_.first + factor_.step * static_cast<double>(m);
    scores_(m, 0) = std::pow(y * std::exp(-own[kScale]), 2);
    prob[m] -= scores_(m, 0) / 2;
  }
  prob = (prob.array() - prob.maxCoeff()).max(-90).exp();
  prob /= prob.sum();
  scores_.rowwise() -=
      Eigen::RowVectorXd(prob.transpose().lazyProduct(scores_));
  factor_.prob = as_numbers(prob);
}

// The factor's mean could be traded for the level of values. Half the square of
// what this returns is the penalty that holds it near zero.
double FactorLikelihood::pull_to_zero(Vector& derivative) const {
  constexpr double kStiffness = 20;
  derivative = Vector::Zero(layout_.size());
  double mean = 0;
  for (Index m = 0; m < scores_.rows(); ++m) {
    const double part = kStiffness * factor_.prob[static_cast<std::size_t>(m)] *
                        (factor_.first + factor_.step * static_cast<double>(m));
    mean += part;
    derivative.segment(kScale, kFactorTerms) += part * scores_.row(m);
  }
  return mean;
}

double FactorLikelihood::evaluate(const Vector& par, Vector& gradient) {
  set_factor(layout_.own(par, 0));
  std::vector<char> solved(lattices_.size(), 1);
  parallel_for(lattices_.size(), workers_, [&](std::size_t g, std::size_t) {
    const Vector own = layout_.curves(layout_.own(par, g));
    std::vector<Curve> curves;
    for (std::size_t s = 0; s < laws_[g].size() && solved[g] != 0; ++s) {
      if (solve_node(family_, rivals_[g], own, factor_, s, true, curves)) {
        laws_[g][s].fill(family_, curves, lattices_[g], factor_);
      } else {
        solved[g] = 0;
      }
    }
  });
  if (std::count(solved.begin(), solved.end(), 0) > 0) return -kInfinity;

  const Index size = layout_.size();
  Matrix parts = Matrix::Zero(size + 1, static_cast<Index>(tasks_.size()));
  parallel_for(tasks_.size(), workers_, [&](std::size_t t, std::size_t) {
    const auto [g, first, last] = tasks_[t];
    Weights weights(factor_);
    Tally tally(*this, g);
    double sum = 0;
    for (std::size_t a = first; a < last; ++a) {
      Window& window = windows_[g][a];
      if (stale_) {
        weights.compute(lattices_[g], a, laws_[g], weights.everywhere());
        window = weights.narrowed(weights.everywhere());
      }
      sum += weights.compute(lattices_[g], a, laws_[g], window);
      tally.add(weights, a, window);
    }
    tally.take_score(parts.col(static_cast<Index>(t)).data());
    parts(size, static_cast<Index>(t)) = sum;
  });
  if (stale_) kept_ = {};
  stale_ = false;

  Vector total;
  const double pull = pull_to_zero(total);
  total *= -pull;
  const Index shared = layout_.shared.cols();
  const Index local = layout_.local.cols();
  gradient = Vector::Zero(par.size());
  for (std::size_t t = 0; t < tasks_.size(); ++t) {
    const Vector score = parts.col(static_cast<Index>(t)).head(size);
    total += score;
    gradient.segment(shared + local * static_cast<Index>(tasks_[t].group),
                     local) += layout_.local.transpose().lazyProduct(score);
  }
  gradient.head(shared) = layout_.shared.transpose().lazyProduct(total);
  const double sum = parts.row(size).sum() - pull * pull / 2;
  return std::isfinite(sum + gradient.sum()) ? sum : -kInfinity;
}

Arrow FactorLikelihood::information() {
  if (kept_.shared.size() == 0 || auctions_ < 2000) kept_ = outer_product();
  return kept_;
}

// Beyond `kMost` auctions, an even sample of them stands for all.
Arrow FactorLikelihood::outer_product() {
  constexpr std::size_t kMost = 50000;
  constexpr std::size_t kLeast = 100;
  const std::size_t groups = lattices_.size();
  const bool local = layout_.local.cols() > 0;
  Arrow out{{}, std::vector<Matrix>(local ? groups : 0), {}};
  out.local.resize(out.cross.size());
  std::vector<Matrix> sums(groups,
                           Matrix::Zero(layout_.size(), layout_.size()));
  parallel_for(groups, workers_, [&](std::size_t g, std::size_t) {
    const std::size_t size = lattices_[g].auctions();
    const std::size_t taken =
        std::min(size, std::max(kLeast, size * kMost / auctions_));
    Weights weights(factor_);
    Tally tally(*this, g);
    for (std::size_t done = 0; done < taken; done += kLeast) {
      Matrix scores(layout_.size(),
                    static_cast<Index>(std::min(kLeast, taken - done)));
      for (Index j = 0; j < scores.cols(); ++j) {
        const std::size_t k = done + static_cast<std::size_t>(j);
        const std::size_t a = (2 * k + 1) * size / (2 * taken);
        weights.compute(lattices_[g], a, laws_[g], windows_[g][a]);
        tally.add(weights, a, windows_[g][a]);
        tally.take_score(scores.col(j).data());
      }
      sums[g] += scores * scores.transpose();
    }
    sums[g] *= static_cast<double>(size) / static_cast<double>(taken);
    if (local) {
      const Matrix half = layout_.local.transpose() * sums[g];
      out.cross[g] = half * layout_.shared;
      out.local[g] = half * layout_.local;
    }
  });
  Vector pull;
  pull_to_zero(pull);
  Matrix total = pull.lazyProduct(pull.transpose());
  for (const Matrix& sum : sums) total += sum;
  out.shared = Matrix(layout_.shared.transpose() * total) * layout_.shared;
  return out;
}

double FactorLikelihood::reach(const Vector& step) const {
  const Vector first = layout_.own(step, 0);
  double most =
      std::max({std::abs(first[kSpread]) / 0.3, std::abs(first[kLift]),
                std::abs(first[kGross]) / 2, std::abs(first[kScale])});
  for (std::size_t g = 0; g < lattices_.size(); ++g) {
    const Vector own = layout_.curves(layout_.own(step, g));
    most = std::max(most, own.cwiseAbs().maxCoeff() / 1.5);
  }
  return most;
}

}  // namespace iqauction::ml
