// What the bids of an auction say about its factor, and so about their values.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/base/search.h"
#include "core/estimate/ml/weights.h"

namespace iqauction::ml {
namespace {

// What a `gap` between two amounts is, as Posterior has its markups.
double as_markup(double gap, const Factor& factor) {
  return factor.bend == 0 ? factor.unit * gap
                          : std::abs(std::expm1(factor.bend * gap));
}

// The markup between each two ranks. The strongest share `unseen` of types get
// that of the last type before them.
Vector shaded_markups(const Entrants& types, const Factor& factor,
                      double unseen) {
  const Vector gaps = types.value - types.bid;
  const double last =
      interpolate(as_span(types.rank), as_span(gaps), 1 - unseen);
  Vector markup = Vector::Zero(gaps.size() - 1);
  for (Index i = types.first; i < markup.size(); ++i) {
    for (const Index end : {i, i + 1}) {
      const double gap = types.rank[end] > 1 - unseen ? last : gaps[end];
      markup[i] += as_markup(gap, factor) / 2;
    }
  }
  return markup;
}

// The same for the mean value of the stronger types.
Vector stronger_values(const Entrants& types, const Factor& factor,
                       double unseen) {
  const double last =
      interpolate(as_span(types.rank), as_span(types.value), 1 - unseen);
  Vector markup(types.rank.size() - 1);
  double beyond = 0;
  for (Index i = markup.size(); i-- > 0;) {
    const double value =
        std::min((types.value[i] + types.value[i + 1]) / 2, last);
    const double half = (types.rank[i + 1] - types.rank[i]) / 2;
    beyond += half * bent(value, factor.bend);
    const double mean = beyond / (1 - types.rank[i] - half);
    markup[i] = as_markup(unbent(mean, factor.bend) - value, factor);
    beyond += half * bent(value, factor.bend);
  }
  return markup;
}

// A typical bid at the node whose spread is nearest to the usual one. Under a
// reserve nothing may be known of the weaker types, so it is a winner's value.
double usual_bid(const Family& family, const std::vector<Law>& laws,
                 const std::vector<double>& node, const RivalBids& bids) {
  const auto nearest = std::min_element(
      node.begin(), node.end(),
      [](double a, double b) { return std::abs(a) < std::abs(b); });
  const Curve& curve =
      laws[static_cast<std::size_t>(nearest - node.begin())].curves[0];
  if (bids.reserve.empty()) return curve.bid[family.centre];
  return interpolate(as_span(family.rank), as_span(curve.value),
                     1 - 1 / (bids.rules.bidders + 1));
}

}  // namespace

Posterior posterior(const Factor& factor, Span<double> par,
                    const RivalBids& bids, const Workers& workers) {
  const Spread& spread = factor.spread;
  const std::size_t nodes = spread.node.size();
  const std::size_t size = bids.bid.size();
  if (par.size() != bids.mix.groups() * kCurveTerms || nodes == 0 ||
      spread.unseen.size() != nodes || factor.prob.empty() || size == 0 ||
      bids.covariates.size() != size * spread.slopes.size()) {
    throw std::invalid_argument("The model's sizes do not agree.");
  }
  const Family family = make_family({0, factor.bend});
  const Rivals rivals(family, bids, factor);
  std::vector<Law> laws(nodes);
  parallel_for(nodes, workers, [&](std::size_t s, std::size_t) {
    if (!laws[s].solve(family, rivals, factor,
                       terms_at(spread, spread.node[s], as_vector(par)),
                       false)) {
      throw std::domain_error("The curves overflow.");
    }
  });
  Cell cell({bids, factor, usual_bid(family, laws, spread.node, bids)}, rivals,
            nodes);
  cell.laws = std::move(laws);
  cell.open_windows(factor);
  std::vector<std::vector<double>> markups(nodes);
  for (std::size_t s = 0; s < nodes; ++s) {
    Law& law = cell.laws[s];
    law.fill(family, rivals, factor, cell.lattice.centre);
    // A factor that was saved with no stray auctions set no limit here.
    const double unseen = factor.stray > 0 ? spread.unseen[s] : 0;
    markups[s] = law.binned(family, rivals, factor, [&](const Entrants& types) {
      return std::isfinite(bids.rules.rivals)
                 ? shaded_markups(types, factor, unseen)
                 : stronger_values(types, factor, unseen);
    });
    for (std::size_t r = 0; r < markups[s].size(); ++r) {
      markups[s][r] /= law.prob[r];
      law.sound[r] /= law.prob[r];
    }
  }

  const Lattice& lattice = cell.lattice;
  Posterior out{std::vector<double>(size), std::vector<double>(size, 1),
                std::vector<double>(size)};
  constexpr std::size_t kTask = 256;
  const std::size_t tasks = (lattice.auctions() + kTask - 1) / kTask;
  parallel_for(tasks, workers, [&](std::size_t task, std::size_t) {
    Weights weights(factor, cell);
    const std::size_t end = std::min((task + 1) * kTask, lattice.auctions());
    for (std::size_t a = task * kTask; a < end; ++a) {
      weights.compute(a);
      const std::size_t* rows = lattice.row.data() + lattice.start[a];
      const Span<Lattice::Entry> own = lattice.entries_of(a);
      double mean = lattice.excess[a];
      for (std::size_t s = 0; s < nodes; ++s) {
        const Window window = cell.windows_of(a)[s];
        const double first = factor.first + level_at(spread, spread.node[s]);
        for (int m = window.from; m < window.to; ++m) {
          double weight = weights.scale() * weights.at(s)[m - window.from];
          if (weight < 1e-9) continue;
          mean += weight * (first + m * factor.step);
          weight *= weights.soundness(m);
          for (std::size_t i = 0; i < own.size(); ++i) {
            const std::size_t at = cell.laws[s].place(own[i], m);
            out.markup[rows[i]] += weight * markups[s][at];
            out.gross[rows[i]] -= weight * cell.laws[s].sound[at];
          }
        }
      }
      for (std::size_t i = 0; i < own.size(); ++i) {
        out.factor[rows[i]] = factor.unit * mean;
      }
    }
  });
  return out;
}

}  // namespace iqauction::ml
