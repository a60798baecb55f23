#include "core/estimate/ml/bins.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace iqauction::ml {
namespace {

// How many of the distinct bids `x`, with mid-ranks `rank`, stray from the rest
// at their start: a tied first one, and all before a gap in the first 5%.
std::size_t count_strays(const std::function<double(std::size_t)>& x,
                         const std::function<double(std::size_t)>& rank,
                         std::size_t size, const IndependentBids& bids) {
  constexpr std::size_t kBeyond = 21;
  const auto slope = [&](std::size_t from, std::size_t to) {
    return (x(to) - x(from)) / (rank(to) - rank(from));
  };
  const double last = 0.05 * static_cast<double>(bids.sorted.size()) + 1;
  std::size_t strays = size >= 8 && rank(0) > 1 ? 1 : 0;
  for (std::size_t j = 0; j + kBeyond + 1 < size && rank(j) <= last; ++j) {
    const double limit = 5 + 3 * std::log(static_cast<double>(j + 1));
    if (rank(j) <= bids.margin ||
        slope(j, j + 1) > limit * slope(j + 1, j + kBeyond)) {
      strays = j + 1;
    }
  }
  return strays;
}

// The interval of the increasing `x` that holds `at`, or the nearest.
Index interval_of(const Vector& x, double at) {
  const double* after = std::upper_bound(x.data(), x.data() + x.size(), at);
  return std::clamp<Index>(after - x.data() - 1, 0, x.size() - 2);
}

}  // namespace

Bins::Bins(const IndependentBids& own)
    : bids(static_cast<double>(own.sorted.size())),
      rules(own.rules),
      power(own.rules.power) {
  std::vector<double> x;
  std::vector<double> r;
  for (std::size_t i = 0, end = 0; i < own.sorted.size(); i = end) {
    while (end < own.sorted.size() && own.sorted[end] == own.sorted[i]) ++end;
    x.push_back(own.sorted[i]);
    r.push_back(static_cast<double>(i + end + 1) / 2);
  }
  if (x.size() < 2) throw std::invalid_argument("Expected two different bids.");
  const std::size_t top = x.size() - 1;
  std::size_t first =
      count_strays([&](std::size_t j) { return x[j]; },
                   [&](std::size_t j) { return r[j]; }, x.size(), own);
  std::size_t last =
      top - count_strays([&](std::size_t j) { return -x[top - j]; },
                         [&](std::size_t j) { return bids + 1 - r[top - j]; },
                         x.size(), own);
  if (first >= last) {
    first = 0;
    last = top;
  }
  // Bins narrow towards the ends, where the curve changes fastest.
  const Index parts = 3 * count_cosines(bids);
  std::vector<std::size_t> picks{first};
  for (Index j = 1; j <= parts; ++j) {
    const double turn =
        std::acos(-1.0) * static_cast<double>(j) / static_cast<double>(parts);
    const double wanted =
        r[first] + (r[last] - r[first]) * (1 - std::cos(turn)) / 2;
    std::size_t i = picks.back();
    while (i < last && r[i] + r[i + 1] <= 2 * wanted) ++i;
    if (i > picks.back()) picks.push_back(i);
  }
  const auto edges = static_cast<Index>(picks.size());
  edge.resize(edges);
  rank.resize(edges);
  count.resize(edges + 1);
  for (Index j = 0; j < edges; ++j) {
    edge[j] = x[picks[static_cast<std::size_t>(j)]];
    rank[j] = r[picks[static_cast<std::size_t>(j)]];
    count[j] = rank[j] - (j > 0 ? rank[j - 1] : 0);
  }
  count[edges] = bids + 1 - rank[edges - 1];
  if (!own.auction.empty()) count_pairs(own);
}

void Bins::count_pairs(const IndependentBids& own) {
  std::vector<std::pair<int, Index>> places;
  Vector share = Vector::Zero(count.size());
  Index bin = 0;
  for (std::size_t i = 0; i < own.sorted.size(); ++i) {
    while (bin < edge.size() && own.sorted[i] > edge[bin]) ++bin;
    places.emplace_back(own.auction[i], bin);
    share[bin] += 1 / bids;
  }
  std::sort(places.begin(), places.end());
  pairs.setZero(count.size(), count.size());
  for (std::size_t first = 0, end = 0; first < places.size(); first = end) {
    while (end < places.size() && places[end].first == places[first].first)
      ++end;
    for (std::size_t i = first; i < end; ++i) {
      for (std::size_t j = first; j < end; ++j) {
        pairs(places[i].second, places[j].second) += i == j ? 0 : 1;
      }
    }
  }
  const Vector rivalled = pairs.rowwise().sum();
  const Vector rest = rivalled - rivalled.sum() * share;
  pairs -= rivalled.lazyProduct(share.transpose()) +
           share.lazyProduct(rest.transpose());
}

BinLikelihood::BinLikelihood(const Family& family,
                             const std::vector<Bins>& cells)
    : family_(family),
      cells_(cells),
      span_(cells[0].edge[cells[0].edge.size() - 1] - cells[0].edge[0]),
      curves_(cells.size()),
      prob_(cells.size()),
      dprob_(cells.size()) {
  for (const Bins& bins : cells) {
    rivalries_.emplace_back(as_span(family.rank), bins.rules);
  }
}

// The first cell's unscaled bid at the chance that parameter `which` gives.
double BinLikelihood::pin(const Vector& par, Index which,
                          Vector& derivative) const {
  const Curve& curve = curves_[0];
  const double share = 1 / (1 + std::exp(-par[which]));
  const double rank = std::pow(share, 1 / cells_[0].power);
  const Index i = interval_of(family_.rank, rank);
  const double along = (rank - family_.rank[i]) / family_.width[i];
  const double rise = curve.bid[i + 1] - curve.bid[i];
  derivative = Vector::Zero(par.size());
  derivative[which] =
      rise / family_.width[i] * rank * (1 - share) / cells_[0].power;
  for (Index j = 0; j < curve.dbid.cols(); ++j) {
    derivative[j + 2] =
        (1 - along) * curve.dbid(i, j) + along * curve.dbid(i + 1, j);
  }
  return curve.bid[i] + along * rise;
}

bool BinLikelihood::fill_bins(std::size_t cell) {
  const Bins& bins = cells_[cell];
  const Curve& curve = curves_[cell];
  const Index edges = bins.edge.size();
  Vector& prob = prob_[cell];
  Matrix& dprob = dprob_[cell];
  prob.resize(edges + 1);
  dprob.setZero(dlow_.size(), edges + 1);
  double below = 0;
  for (Index e = 0; e < edges; ++e) {
    const double part = (bins.edge[e] - cells_[0].edge[0]) / span_;
    const double bid = low_ + part * (high_ - low_);
    const Index i = interval_of(curve.bid, bid);
    const double rise = curve.bid[i + 1] - curve.bid[i];
    const double along =
        rise > 0 ? std::clamp((bid - curve.bid[i]) / rise, 0.0, 1.0) : 1;
    const double rank = family_.rank[i] + along * family_.width[i];
    const double share = bins.power == 1 ? rank : std::pow(rank, bins.power);
    prob[e] = share - below;
    below = share;
    if (rank <= 0 || rank >= 1 || rise <= 0) continue;
    const double rate = bins.power * share / rank * family_.width[i] / rise;
    for (Index j = 0; j < dlow_.size(); ++j) {
      double move = (1 - part) * dlow_[j] + part * dhigh_[j];
      if (j >= 2) {
        move -= (1 - along) * curve.dbid(i, j - 2) +
                along * curve.dbid(i + 1, j - 2);
      }
      dprob(j, e) += rate * move;
      dprob(j, e + 1) -= rate * move;
    }
  }
  prob[edges] = 1 - below;
  if (cell > 0) {
    // Another cell's bids may lie outside the support, at a price.
    constexpr double kOutside = 1e-3;
    prob = (1 - kOutside) * prob + kOutside / (bins.bids + 1) * bins.count;
    dprob *= 1 - kOutside;
  }
  return prob.minCoeff() > 0;
}

double BinLikelihood::evaluate(const Vector& par, Vector& gradient) {
  const Vector coef = par.tail(par.size() - 2);
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    if (!solve_curve(family_, rivalries_[g], 0, coef, true, curves_[g])) {
      return -kInfinity;
    }
  }
  low_ = pin(par, 0, dlow_);
  high_ = pin(par, 1, dhigh_);
  if (!(low_ < high_)) return -kInfinity;
  gradient = Vector::Zero(par.size());
  double sum = 0;
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    if (!fill_bins(g)) return -kInfinity;
    for (Index c = 0; c < prob_[g].size(); ++c) {
      const double count = cells_[g].count[c] / cells_[g].dispersion;
      sum += count * std::log(prob_[g][c]);
      gradient += count / prob_[g][c] * dprob_[g].col(c);
    }
  }
  return std::isfinite(gradient.sum()) ? sum : -kInfinity;
}

Arrow BinLikelihood::information() {
  Matrix sum = Matrix::Zero(dlow_.size(), dlow_.size());
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    const double bids = (cells_[g].bids + 1) / cells_[g].dispersion;
    Matrix scaled = dprob_[g];
    for (Index c = 0; c < scaled.cols(); ++c) {
      scaled.col(c) *= std::sqrt(bids / prob_[g][c]);
    }
    sum += scaled * scaled.transpose();
  }
  return {sum, {}, {}};
}

Matrix BinLikelihood::clustering() const {
  Matrix sum = Matrix::Zero(dlow_.size(), dlow_.size());
  for (std::size_t g = 0; g < cells_.size(); ++g) {
    if (cells_[g].pairs.size() == 0) continue;
    const Matrix scores = dprob_[g].array().rowwise() /
                          (cells_[g].dispersion * prob_[g]).transpose().array();
    sum += Matrix(scores * cells_[g].pairs) * scores.transpose();
  }
  return sum;
}

double BinLikelihood::step_ratio(const Vector& step) const {
  const Vector slope = family_.terms.lazyProduct(step.tail(step.size() - 2));
  return std::max({std::abs(step[0]) / 2, std::abs(step[1]) / 2,
                   slope.cwiseAbs().maxCoeff() / 3});
}

double BinLikelihood::pearson(std::size_t cell) const {
  const Bins& bins = cells_[cell];
  const Vector miss = (bins.bids + 1) * prob_[cell] - bins.count;
  return miss.cwiseAbs2().cwiseQuotient(bins.count).mean();
}

Matrix BinLikelihood::placement() const {
  Matrix out(2, dlow_.size());
  const Vector dlog_scale = (dlow_ - dhigh_) / (high_ - low_);
  out.row(0) = -scale() * (dlow_ + low_ * dlog_scale);
  out.row(1) = dlog_scale;
  return out;
}

}  // namespace iqauction::ml
