// What the auctions' posteriors show of the factor and the spread. Means are
// taken over these, and so do not rest on tails that the model only infers.

#include <algorithm>
#include <cmath>

#include "core/base/column.h"
#include "core/base/search.h"
#include "core/estimate/ml/factor_report.h"
#include "core/estimate/ml/sandwich.h"

namespace iqauction::ml {
namespace {

// A cell with fewer auctions than this makes up the number from the others.
constexpr double kOwnAuctions = 30;

// A node is not shown unless this many auctions are expected to be at it.
constexpr double kLeastAuctions = 0.25;

// Amounts as bidders reckon them, in which means are taken.
struct Reckoning {
  double bend;

  double bent(double x) const { return bend == 0 ? x : std::exp(bend * x); }
  double joined(double a, double b) const { return bend == 0 ? a + b : a * b; }
  double without(double a, double b) const { return bend == 0 ? a - b : a / b; }
  double unbent(double x) const { return bend == 0 ? x : std::log(x) / bend; }
};

// Sums over a cell's auctions, with any unrecorded ones that they stand for.
// Each has a chance of being `sound`, and a
// `payment` that is expected of auctions with its factor and spread if it is.
struct Sums {
  Vector factor;
  Vector posterior;
  Vector prior;
  Matrix covariates;  // Times the prior, with a row for each node.
  double squares;     // Of what the covariates add to the factor.
  Vector sound;
  Vector payment;
  Vector node_payment;  // At a factor of zero.
  Vector on_level;      // As in FactorFit.
};

// The mean value of the runner-up, with the strongest share `unseen` of types
// at the last value before them. That is the payment if bidders are alike and
// neutral to risk, and otherwise near enough to serve as a weight.
double mean_payment(const Family& family, const Law& law, const Rivals& rivals,
                    double unseen, Reckoning how) {
  const double bidders = rivals.bidders;
  const std::vector<double> rank = as_numbers(family.rank);
  const std::vector<double> below = each_of(rank, [bidders](double a) {
    return std::pow(a, bidders - 1) * (bidders - (bidders - 1) * a);
  });
  double sum = 0;
  for (const Curve& curve : law.curves) {
    const std::vector<double> value = as_numbers(curve.value);
    const double last = interpolate(rank, value, 1 - unseen);
    for (std::size_t i = 1; i < rank.size(); ++i) {
      sum += (below[i] - below[i - 1]) *
             how.bent(std::max(std::min((value[i - 1] + value[i]) / 2, last),
                               rivals.least));
    }
  }
  return sum / static_cast<double>(law.curves.size());
}

// For each node, the share of types beyond which not one bid is expected in
// auctions that are at least as spread out.
std::vector<double> unseen_types(const std::vector<Cell>& cells,
                                 const std::vector<double>& weight) {
  double bids = 0;
  for (const Cell& cell : cells) {
    const Lattice& lattice = cell.lattice;
    for (std::size_t at = 0; at < lattice.row.size(); ++at) {
      const Kind& kind =
          lattice.kinds[static_cast<std::size_t>(lattice.entries[at].kind)];
      bids += cell.weight *
              (kind.beaten + kind.outbid + (kind.gap != Kind::kReserve));
    }
  }
  std::vector<double> unseen(weight.size());
  double wider = 0;
  for (std::size_t s = weight.size(); s-- > 0;) {
    wider += weight[s];
    unseen[s] = std::min(1 / (bids * wider), 0.2);
  }
  return unseen;
}

Sums sum_cell(const FactorLikelihood& likelihood, const Cell& cell,
              const std::vector<double>& unseen) {
  const Factor& factor = likelihood.factor();
  const Reckoning how{factor.bend};
  const Lattice& lattice = cell.lattice;
  const auto nodes = static_cast<Index>(cell.laws.size());
  const auto count = static_cast<Index>(lattice.auctions());
  const Index columns = likelihood.layout().covariates;
  Sums sums{Vector::Zero(static_cast<Index>(factor.prob.size())),
            Vector::Zero(nodes),
            Vector::Zero(nodes),
            Matrix::Zero(nodes, columns),
            0,
            Vector::Zero(count),
            Vector::Zero(count),
            Vector(nodes),
            Vector::Zero(count)};
  for (std::size_t s = 0; s < cell.laws.size(); ++s) {
    sums.node_payment[static_cast<Index>(s)] = mean_payment(
        likelihood.family(), cell.laws[s], cell.rivals, unseen[s], how);
  }
  Weights weights(factor, cell);
  const double step = how.bent(factor.step);
  const auto add = [&](std::size_t record) {
    const auto a = static_cast<Index>(lattice.auction_of(record));
    sums.on_level[a] += weights.add_factor(sums.factor.data(), true);
    const double first = factor.first - weights.effect();
    for (std::size_t s = 0; s < cell.laws.size(); ++s) {
      const Window window = cell.windows_of(record)[s];
      double payment = how.joined(sums.node_payment[static_cast<Index>(s)],
                                  how.bent(first + factor.step * window.from));
      for (int m = window.from; m < window.to; ++m) {
        const double weight = weights.scale() * weights.soundness(m) *
                              weights.at(s)[m - window.from];
        sums.posterior[static_cast<Index>(s)] += weight;
        sums.sound[a] += weight;
        if (weight > 0) sums.payment[a] += weight * payment;
        payment = how.joined(payment, step);
      }
    }
  };
  for (std::size_t auction = 0; auction < lattice.auctions(); ++auction) {
    weights.for_each_record(auction, add);
    const Vector prior = as_vector(weights.spread().weight());
    sums.prior += prior;
    const Vector x = as_vector(
        {lattice.covariates_of(auction), static_cast<std::size_t>(columns)});
    sums.covariates += prior.lazyProduct(x.transpose());
    sums.squares += std::pow(x.dot(as_vector(factor.spread.shifts)), 2);
  }
  return sums;
}

// Adds the spread's nodes as all auctions show them to `fit`, and returns what
// the covariates add to the factor at each, as bidders reckon its mean.
Vector add_nodes(const std::vector<Sums>& cells, FactorFit& fit) {
  Sums all = cells[0];
  for (std::size_t g = 1; g < cells.size(); ++g) {
    all.posterior += cells[g].posterior;
    all.prior += cells[g].prior;
    all.covariates += cells[g].covariates;
    all.squares += cells[g].squares;
  }
  const Vector share = all.posterior / all.posterior.sum();
  fit.shown =
      as_numbers(Vector(all.prior.sum() * share.cwiseQuotient(all.prior)));
  for (Index s = 0; s < share.size(); ++s) {
    if (all.posterior[s] < kLeastAuctions)
      fit.shown[static_cast<std::size_t>(s)] = 0;
  }
  const Matrix typical = all.covariates.array().colwise() / all.prior.array();
  fit.typical = as_numbers(typical);
  const Vector drift = typical * as_vector(fit.factor.spread.shifts);
  const double variance = std::max(
      (all.squares - all.prior.dot(drift.cwiseAbs2())) / all.prior.sum(), 0.0);
  fit.scatter = std::sqrt(variance);
  return drift.array() + fit.factor.bend * variance / 2;
}

// The covariance of the cells' mean `deviations`, less the part that the
// scores explain. That part is among the model's errors.
Matrix unexplained(const FactorLikelihood& likelihood,
                   const std::vector<Scores>& scores,
                   const ArrowInverse& inverse,
                   const std::vector<Vector>& deviations) {
  const Layout& layout = likelihood.layout();
  const std::vector<Cell>& cells = likelihood.cells();
  const auto count = static_cast<Index>(cells.size());
  Matrix covariance = Matrix::Zero(count, count);
  Matrix with_score = Matrix::Zero(layout.block(scores.size()), count);
  Matrix solved = with_score;
  for (std::size_t g = 0; g < scores.size(); ++g) {
    const auto j = static_cast<Index>(g);
    Vector sum = Vector::Zero(layout.size());
    const double weight = scores[g].weight / cells[g].weight;
    Index column = 0;
    for (const std::size_t a : scores[g].auctions) {
      const double own = deviations[g][static_cast<Index>(a)];
      sum += weight * own * scores[g].columns.col(column++);
      covariance(j, j) += weight * own * own / cells[g].weight;
    }
    with_score.col(j).head(layout.shared.cols()) =
        layout.shared.transpose() * sum;
    with_score.col(j).segment(layout.block(g), layout.local.cols()) =
        layout.local.transpose() * sum;
    solved.col(j) = inverse.times(with_score.col(j));
  }
  return covariance - Matrix(with_score.transpose() * solved);
}

}  // namespace

void add_seen(const FactorLikelihood& likelihood,
              const std::vector<Scores>& scores, const ArrowInverse& inverse,
              bool pooled, const Workers& workers, FactorFit& fit) {
  const Factor& factor = likelihood.factor();
  const Reckoning how{factor.bend};
  const std::vector<Cell>& cells = likelihood.cells();
  const auto count = static_cast<Index>(cells.size());
  Spread& spread = fit.factor.spread;
  spread.unseen = unseen_types(cells, spread.weight);
  std::vector<Sums> sums(cells.size());
  parallel_for(cells.size(), workers, [&](std::size_t g, std::size_t) {
    sums[g] = sum_cell(likelihood, cells[g], spread.unseen);
  });
  const Vector drift = add_nodes(sums, fit);
  for (std::size_t g = 0; g < cells.size(); ++g) {
    fit.on_level.push_back(
        {cells[g].lattice.label, as_numbers(sums[g].on_level)});
  }

  // Each row of `blend` averages the cells for one of the fit's `seen`.
  Vector sound(count);
  Matrix priors(drift.size(), count);
  Matrix factors(static_cast<Index>(factor.prob.size()), count);
  for (Index g = 0; g < count; ++g) {
    const Sums& own = sums[static_cast<std::size_t>(g)];
    sound[g] = own.sound.sum() + 1e-100;
    priors.col(g) = own.prior / own.prior.sum();
    factors.col(g) = own.factor / sound[g];
  }
  Matrix blend = (sound / sound.sum()).transpose().replicate(count + 1, 1);
  for (Index g = 0; g < count && !pooled; ++g) {
    const double kept = std::min(sound[g] / kOwnAuctions, 1.0);
    blend.row(g) *= 1 - kept;
    blend(g, g) += kept;
  }
  Matrix weights = priors * blend.transpose();
  weights.array().colwise() *= as_vector(fit.shown).array();
  weights.array().rowwise() /= weights.colwise().sum().eval().array();

  // The mean effect of the factor that gives back each cell's payments.
  Vector effect(count);
  Vector usual = Vector::Zero(count);
  for (Index g = 0; g < count; ++g) {
    const Sums& own = sums[static_cast<std::size_t>(g)];
    for (Index s = 0; s < drift.size(); ++s) {
      usual[g] +=
          weights(s, g) * how.joined(own.node_payment[s], how.bent(drift[s]));
    }
    effect[g] = how.without(own.payment.sum() / sound[g], usual[g]);
  }
  const Vector effects = blend * effect;
  Vector points(factors.rows());
  for (Index m = 0; m < points.size(); ++m) {
    points[m] = how.bent(factor.first + factor.step * static_cast<double>(m));
  }
  for (Index g = 0; g <= count; ++g) {
    const Vector prob = factors * blend.row(g).transpose();
    const Vector ratio =
        prob.cwiseQuotient(as_vector(factor.prob).cwiseMax(1e-300));
    fit.seen.push_back({as_numbers(weights.col(g)), as_numbers(ratio),
                        how.unbent(how.without(effects[g], prob.dot(points)))});
  }

  std::vector<Vector> deviations;
  for (Index g = 0; g < count; ++g) {
    const Sums& own = sums[static_cast<std::size_t>(g)];
    const double mean = how.joined(effects[g], usual[g]);
    deviations.emplace_back((own.payment - mean * own.sound) / sound[g] /
                            (how.bend == 0 ? 1 : how.bend * mean));
  }
  fit.level_root =
      as_numbers(Matrix(blend * covariance_root(unexplained(
                                    likelihood, scores, inverse, deviations))));
}

}  // namespace iqauction::ml
