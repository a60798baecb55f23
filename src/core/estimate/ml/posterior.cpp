// What the bids of an auction say about its factor, and so about their values.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/estimate/ml/lattice.h"

namespace iqauction::ml {
namespace {

// The markup between each two ranks, times the chance of a sound bid there.
Vector markup_mass(const Family& family, const Curve& curve,
                   const Factor& factor) {
  Vector mass = Vector::Zero(family.width.size());
  for (Index i = 0; i + 1 < curve.bid.size(); ++i) {
    for (const Index end : {i, i + 1}) {
      const double gap = curve.value[end] - curve.bid[end];
      mass[i] += factor.bend == 0 ? factor.unit * gap
                                  : std::abs(std::expm1(factor.bend * gap));
    }
    mass[i] *= (1 - factor.gross) * (family.rank[i + 1] - family.rank[i]) / 2;
  }
  return mass;
}

}  // namespace

Posterior posterior(const Factor& factor, Span<double> par,
                    const RivalBids& bids, const Workers& workers) {
  const std::size_t nodes = factor.node.size();
  const std::size_t kinds = bids.mix.kinds();
  if (par.size() != kinds * kCurveTerms || nodes > kMaxNodes ||
      factor.weight.size() != nodes || factor.prob.size() % kLanes != 0 ||
      factor.prob.size() > 30000 || bids.bid.size() == 0) {
    throw std::invalid_argument("The model's sizes do not agree.");
  }
  const Family family = make_family({0, factor.bend});
  const Rivals rivals(family, bids);
  std::vector<std::vector<Curve>> curves(nodes);
  for (std::size_t s = 0; s < nodes; ++s) {
    if (!solve_node(family, rivals, as_vector(par), factor, s, false,
                    curves[s])) {
      throw std::domain_error("The curves overflow.");
    }
  }
  const auto bids_some = [](const Curve& x) { return x.bid.size() > 0; };
  const std::vector<Curve>& central = curves[nodes / 2];
  const Lattice lattice(bids, factor,
                        std::find_if(central.begin(), central.end(), bids_some)
                            ->bid[family.centre]);
  std::vector<Law> laws(nodes);
  std::vector<std::vector<double>> markups(nodes);
  for (std::size_t s = 0; s < nodes; ++s) {
    laws[s].fill(family, curves[s], lattice, factor);
    for (const Curve& curve : curves[s]) {
      const std::vector<double> own =
          binned(markup_mass(family, curve, factor), curve, lattice, factor);
      markups[s].insert(markups[s].end(), own.begin(), own.end());
    }
    for (std::size_t r = 0; r < markups[s].size(); ++r) {
      markups[s][r] /= laws[s].prob[r];
      laws[s].sound[r] /= laws[s].prob[r];
    }
  }

  const std::size_t size = bids.bid.size();
  Posterior out{std::vector<double>(size), std::vector<double>(size, 1),
                std::vector<double>(size)};
  constexpr std::size_t kTask = 256;
  const std::size_t tasks = (lattice.auctions() + kTask - 1) / kTask;
  parallel_for(tasks, workers, [&](std::size_t task, std::size_t) {
    Weights weights(factor);
    const std::size_t end = std::min((task + 1) * kTask, lattice.auctions());
    for (std::size_t a = task * kTask; a < end; ++a) {
      weights.compute(lattice, a, laws, weights.everywhere());
      const Window window = weights.narrowed(weights.everywhere());
      for (std::size_t i = lattice.start[a]; i < lattice.start[a + 1]; ++i) {
        const std::size_t row = lattice.row[i];
        for (std::size_t s = 0; s < nodes; ++s) {
          const double* markup = markups[s].data() + lattice.offset[i];
          const double* sound = laws[s].sound.data() + lattice.offset[i];
          const double first = factor.first + factor.lift * factor.node[s];
          for (int m = window.from[s]; m < window.to[s]; ++m) {
            const double weight = weights.at(s)[m];
            out.markup[row] += weight * markup[m];
            out.gross[row] -= weight * sound[m];
            out.factor[row] += weight * factor.unit * (first + m * factor.step);
          }
        }
      }
    }
  });
  return out;
}

}  // namespace iqauction::ml
