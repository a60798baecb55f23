// Independent bids: a fit under each of many priors on the shape, averaged by
// their evidence.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/estimate/ml/bins.h"
#include "core/estimate/ml/sandwich.h"

namespace iqauction::ml {
namespace {

// Independent normals on the terms after the constant. A term whose `sd` is 0
// is left out.
struct Belief {
  Vector mean;
  Vector sd;
  double odds;
};

// Power laws or not at each end, crossed with eight bodies. The loosest is
// last.
std::vector<Belief> shape_beliefs(Index cosines) {
  struct Normal {
    double mean;
    double sd;
    double odds;
  };
  struct Body {
    double tilt;
    double size;
    double corner;
  };
  const Index terms = kLeadingTerms - 1 + cosines;
  std::vector<Belief> beliefs;
  for (const Normal high :
       {Normal{0, 0, 1}, Normal{-2, 0.5, 0.25}, Normal{-0.7, 0.35, 1}}) {
    for (const Normal low :
         {Normal{0, 0, 1}, Normal{-0.7, 0.2, 1}, Normal{-0.25, 0.6, 1}}) {
      for (const Body body :
           {Body{0, 0, 1}, Body{1.5, 0, 1}, Body{1, 0.15, 2}, Body{1, 0.45, 2},
            Body{1, 1.2, 2}, Body{1, 0.15, 6}, Body{1, 0.45, 6},
            Body{1, 1.2, 6}}) {
        Belief belief{Vector::Zero(terms), Vector(terms), high.odds};
        belief.mean.head(2) << low.mean, high.mean;
        belief.sd.head(3) << low.sd, high.sd, body.tilt;
        for (Index j = 0; j < cosines; ++j) {
          const double pace = static_cast<double>(j + 1) / body.corner;
          belief.sd[3 + j] = std::pow(1 + pace * pace, -1.5);
        }
        belief.sd.tail(cosines) *= body.size / belief.sd.tail(cosines).norm();
        beliefs.push_back(belief);
      }
    }
  }
  return beliefs;
}

// A fit under one belief. `par` has the two logits and all terms.
struct Candidate {
  double evidence = -kInfinity;
  double df = 0;
  Vector par;
  Matrix root;
  std::vector<Vector> value;
  std::vector<Vector> bid;
  bool converged = false;
};

// Logs of slopes at some of the family's intervals, with weights.
struct Slopes {
  std::vector<Index> interval;
  std::vector<double> log;
  std::vector<double> weight;
};

// The fits of one distribution of values to some cells.
class Mixture {
 public:
  explicit Mixture(std::vector<Bins> cells) : cells_(std::move(cells)) {
    for (const Bins& bins : cells_) bids_ += bins.bids;
    family_ = make_family({bids_, 0});
    const Index terms = family_.terms.cols() - 1;
    family_.terms = Rows(family_.terms.rightCols(terms));
    beliefs_ = shape_beliefs(count_cosines(bids_));
    start_from_spacings();
    fit_rough();
    candidates_.resize(beliefs_.size());
  }

  std::size_t size() const { return beliefs_.size(); }
  double bids() const { return bids_; }
  void fit(std::size_t i) { candidates_[i] = fit_belief(beliefs_[i]); }

  // Adds beliefs that the coefficients are near `shape`.
  void borrow(const Vector& shape) {
    const Belief rough = beliefs_.back();
    for (const double part : {0.1, 0.35}) {
      candidates_.push_back(
          fit_belief({shape.head(rough.mean.size()), part * rough.sd, 12}));
    }
  }

  Vector mean_par() const {
    const std::vector<double> weight = weights();
    Vector mean = Vector::Zero(family_.terms.cols() + 2);
    for (std::size_t i = 0; i < weight.size(); ++i) {
      if (weight[i] > 0) mean += weight[i] * candidates_[i].par;
    }
    return mean;
  }

  std::vector<IndependentFit> results() const;

 private:
  void start_from_spacings();
  void fit_rough();
  Candidate fit_belief(const Belief& belief) const;
  Vector start(const Family& family, const Prior& prior) const;
  Estimate placed(const Vector& par, const Matrix& root) const;
  std::vector<double> weights() const;

  std::vector<Bins> cells_;
  double bids_ = 0;
  Family family_;
  std::vector<Belief> beliefs_;
  std::vector<Candidate> candidates_;
  Vector logits_;
  Slopes slopes_;
};

// A flat start fails on skewed bids, so their own slopes stand in for the
// values'.
void Mixture::start_from_spacings() {
  const Bins& bins = cells_[0];
  const auto rank = [&bins](double position) {
    return std::pow(position / (bins.bids + 1), 1 / bins.power);
  };
  const Index last = bins.edge.size() - 1;
  Index i = 0;
  for (Index e = 0; e < last; ++e) {
    const double from = rank(bins.rank[e]);
    const double to = rank(bins.rank[e + 1]);
    while (family_.rank[i + 1] < (from + to) / 2) ++i;
    slopes_.interval.push_back(i);
    slopes_.log.push_back(
        std::log((bins.edge[e + 1] - bins.edge[e]) / (to - from)));
    slopes_.weight.push_back(bins.count[e + 1]);
  }
  logits_.resize(2);
  logits_ << std::log(bins.rank[0] / (bins.bids + 1 - bins.rank[0])),
      std::log(bins.rank[last] / bins.count[last + 1]);
}

// The loosest fit shows how much the counts scatter beyond chance, and gives
// the others their start.
void Mixture::fit_rough() {
  const Candidate rough = fit_belief(beliefs_.back());
  if (!std::isfinite(rough.evidence)) {
    throw std::domain_error("No curve fits these bids.");
  }
  BinLikelihood likelihood(family_, cells_);
  Vector gradient;
  likelihood.evaluate(rough.par, gradient);
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    cells_[g].dispersion = std::max(1.0, likelihood.pearson(g));
  }
  logits_ = rough.par.head(2);
  for (std::size_t i = 0; i < slopes_.log.size(); ++i) {
    slopes_.log[i] = family_.terms.row(slopes_.interval[i])
                         .dot(rough.par.tail(family_.terms.cols()));
    slopes_.weight[i] *= bids_ / cells_[0].bids / cells_[0].dispersion;
  }
}

// The ridge regression of the slopes, with a constant in the place of a logit.
Vector Mixture::start(const Family& family, const Prior& prior) const {
  const Index size = prior.mean.size() - 1;
  Matrix x(size, static_cast<Index>(slopes_.log.size()));
  Vector right = prior.precision.cwiseProduct(prior.mean).tail(size);
  for (std::size_t i = 0; i < slopes_.log.size(); ++i) {
    const double root = std::sqrt(slopes_.weight[i]);
    auto column = x.col(static_cast<Index>(i));
    column[0] = root;
    column.tail(size - 1) = root * family.terms.row(slopes_.interval[i]);
    right += root * slopes_.log[i] * column;
  }
  Vector par(size + 1);
  par.tail(size) =
      ArrowInverse({x * x.transpose(), {}, {}}, prior.precision.tail(size))
          .times(right);
  par.head(2) = logits_;
  return par;
}

Candidate Mixture::fit_belief(const Belief& belief) const {
  std::vector<Index> place{0, 1};
  for (Index j = 0; j < belief.sd.size(); ++j) {
    if (belief.sd[j] > 0) place.push_back(j + 2);
  }
  const auto size = static_cast<Index>(place.size());
  Family family{family_.rank, family_.width,
                Rows(family_.width.size(), size - 2)};
  Prior prior{Vector::Zero(size), Vector::Constant(size, 1e-8), {}};
  double log_prior = std::log(belief.odds);
  for (Index j = 2; j < size; ++j) {
    const Index term = place[static_cast<std::size_t>(j)] - 2;
    family.terms.col(j - 2) = family_.terms.col(term);
    prior.mean[j] = belief.mean[term];
    prior.precision[j] = std::pow(belief.sd[term], -2);
    log_prior -= std::log(belief.sd[term]);
  }
  BinLikelihood likelihood(family, cells_);
  Search search;
  search.iterations = 60;
  Vector from = start(family, prior);
  Optimum best = maximize(likelihood, prior, from, search);
  if (!std::isfinite(best.posterior)) {
    from.tail(size - 2) = prior.mean.tail(size - 2);
    best = maximize(likelihood, prior, from, search);
  }
  Candidate out;
  if (!std::isfinite(best.posterior)) return out;
  const ArrowInverse inverse(likelihood.information(), prior.precision);
  out.evidence = best.posterior + log_prior - inverse.log_determinant() / 2;
  out.df = inverse.df(prior.precision);
  out.converged = best.converged;
  out.par = Vector::Zero(belief.sd.size() + 2);
  out.root = Matrix::Zero(out.par.size(), size);
  for (Index j = 0; j < size; ++j) {
    const Index own = place[static_cast<std::size_t>(j)];
    out.par[own] = best.par[j];
    out.root.row(own) = inverse.shared_root().row(j);
  }
  const auto scaled = [&likelihood](const Vector& x) -> Vector {
    return (likelihood.scale() * x.array() + likelihood.level()).matrix();
  };
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    out.value.push_back(scaled(likelihood.unscaled(g).value));
    out.bid.push_back(scaled(likelihood.unscaled(g).bid));
  }
  return out;
}

std::vector<double> Mixture::weights() const {
  double best = -kInfinity;
  for (const Candidate& own : candidates_) best = std::max(best, own.evidence);
  std::vector<double> weight;
  for (const Candidate& own : candidates_) {
    weight.push_back(own.evidence > best - 20 ? std::exp(own.evidence - best)
                                              : 0);
  }
  const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
  for (double& own : weight) own /= total;
  return weight;
}

// The same estimate with a level and a constant term in place of the logits,
// and with errors that allow for rival bids that move together.
Estimate Mixture::placed(const Vector& par, const Matrix& root) const {
  BinLikelihood likelihood(family_, cells_);
  Vector gradient;
  likelihood.evaluate(par, gradient);
  Vector out = par;
  out.head(2) << likelihood.level(), std::log(likelihood.scale());
  // The covariance is also how far the gradient moves the estimate.
  Matrix variance = Matrix(root.transpose() * likelihood.clustering()) * root;
  variance.diagonal().array() += 1;
  Matrix moved = root * covariance_root(variance);
  moved.topRows(2) = Matrix(likelihood.placement() * moved);
  return {as_numbers(out), as_numbers(moved)};
}

std::vector<IndependentFit> Mixture::results() const {
  const std::vector<double> weight = weights();
  const Vector mean = mean_par();
  Matrix covariance = Matrix::Zero(mean.size(), mean.size());
  std::vector<Vector> value(cells_.size(), Vector::Zero(family_.rank.size()));
  std::vector<Vector> bid = value;
  double unconverged = 0;
  double df = 0;
  for (std::size_t i = 0; i < weight.size(); ++i) {
    if (weight[i] == 0) continue;
    const Candidate& own = candidates_[i];
    Matrix apart(mean.size(), own.root.cols() + 1);
    apart << own.root, own.par - mean;
    covariance += weight[i] * Matrix(apart * apart.transpose());
    df += weight[i] * own.df;
    unconverged += own.converged ? 0 : weight[i];
    for (std::size_t g = 0; g < cells_.size(); ++g) {
      value[g] += weight[i] * own.value[g];
      bid[g] += weight[i] * own.bid[g];
    }
  }
  // The covariance times a root of its inverse is a root of itself.
  const ArrowInverse inverse({covariance, {}, {}},
                             Vector::Constant(mean.size(), 1e-12));
  const Estimate typical = placed(mean, covariance * inverse.shared_root());
  const Candidate& loose = candidates_[beliefs_.size() - 1];
  const Estimate rough =
      std::isfinite(loose.evidence) ? placed(loose.par, loose.root) : typical;
  std::vector<IndependentFit> fits;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    fits.push_back({bids_,
                    {as_numbers(value[g]), as_numbers(bid[g])},
                    typical,
                    rough,
                    cells_[g].dispersion,
                    df,
                    unconverged < 0.05});
  }
  return fits;
}

void fit_all(Mixture& mixture, const Workers& workers) {
  parallel_for(mixture.size(), workers,
               [&mixture](std::size_t i, std::size_t) { mixture.fit(i); });
}

std::vector<IndependentFit> fit_pooled(const std::vector<IndependentBids>& bids,
                                       const Workers& workers) {
  std::vector<Bins> cells(bids.begin(), bids.end());
  const auto largest = std::max_element(
      cells.begin(), cells.end(),
      [](const Bins& a, const Bins& b) { return a.bids < b.bids; });
  const auto leader = static_cast<std::size_t>(largest - cells.begin());
  std::swap(cells[0], cells[leader]);
  Mixture mixture(cells);
  fit_all(mixture, workers);
  std::vector<IndependentFit> fits = mixture.results();
  std::swap(fits[0], fits[leader]);
  return fits;
}

}  // namespace

std::vector<IndependentFit> fit_independent(
    const std::vector<IndependentBids>& cells, bool pooled,
    const Workers& workers) {
  if (pooled) return fit_pooled(cells, workers);
  std::vector<Mixture> mixtures;
  std::vector<Vector> shapes;
  double bids = 0;
  for (const IndependentBids& cell : cells) {
    bids += static_cast<double>(cell.sorted.size());
  }
  const Index terms = kLeadingTerms - 1 + count_cosines(bids);
  Vector total = Vector::Zero(terms);
  for (const IndependentBids& cell : cells) {
    mixtures.emplace_back(std::vector<Bins>{Bins(cell)});
    fit_all(mixtures.back(), workers);
    const Vector par = mixtures.back().mean_par();
    shapes.emplace_back(Vector::Zero(terms));
    shapes.back().head(par.size() - 2) =
        mixtures.back().bids() * par.tail(par.size() - 2);
    total += shapes.back();
  }
  std::vector<IndependentFit> fits(cells.size());
  parallel_for(cells.size(), workers, [&](std::size_t g, std::size_t) {
    const double others = bids - mixtures[g].bids();
    if (others >= std::max(100.0, mixtures[g].bids())) {
      mixtures[g].borrow((total - shapes[g]) / others);
    }
    fits[g] = mixtures[g].results()[0];
  });
  return fits;
}

}  // namespace iqauction::ml
