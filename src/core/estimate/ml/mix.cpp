#include "core/estimate/ml/mix.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace iqauction::ml {
namespace {

// From the heights of a curve to the scores of one group, and back.
struct Scoring {
  double bend;
  double zero;
  double score_multiplier;

  double score(double x) const {
    return score_multiplier *
           (bend == 0 ? x - zero : std::exp(bend * x) / bend);
  }
  double height(double score) const {
    score /= score_multiplier;
    return bend == 0 ? score + zero : std::log(bend * score) / bend;
  }
  // Of the score in the height.
  double slope(double score) const {
    return bend == 0 ? score_multiplier : bend * score;
  }
};

// The derivatives of the scores `values` in a curve's level and coefficients.
std::vector<double> value_slopes(const Curve& curve, const Scoring& scoring,
                                 const std::vector<double>& values) {
  Rows slopes(curve.value.size(), kCurveTerms);
  for (Index i = 0; i < slopes.rows(); ++i) {
    const double slope = scoring.slope(values[static_cast<std::size_t>(i)]);
    slopes(i, 0) = slope;
    slopes.row(i).tail(kSplineTerms) = slope * curve.dvalue.row(i);
  }
  return as_numbers(slopes);
}

}  // namespace

std::optional<Equilibrium> solve_mix(const Family& family, double zero,
                                     const Mix& mix, const Vector& par,
                                     bool derivatives,
                                     std::vector<Curve>& curves) {
  std::vector<double> levels = as_numbers(Vector(family.rank.array().log()));
  levels[0] = BidderGroup::kLowestLevel;
  BiddingGame game{{}, mix.crra};
  std::vector<Index> groups;
  std::vector<std::vector<double>> slopes;
  for (std::size_t k = 0; k < mix.groups(); ++k) {
    if (mix.count[k] == 0) continue;
    Curve& curve = curves[groups.size()];
    groups.push_back(static_cast<Index>(k));
    const Index first = groups.back() * kCurveTerms;
    rise(family, par[first], par.segment(first + 1, kSplineTerms), derivatives,
         curve);
    const Scoring scoring{family.bend, zero, mix.score_multiplier[k]};
    std::vector<double> values = as_numbers(curve.value);
    for (double& value : values) value = scoring.score(value);
    if (!std::isfinite(as_vector(values).sum())) return std::nullopt;
    if (derivatives) slopes.push_back(value_slopes(curve, scoring, values));
    game.groups.emplace_back(mix.count[k], levels, std::move(values));
  }

  // Only a search asks for derivatives, and it needs no great precision.
  Equilibrium found(game, TypesSolved::kAllTypes, 1, derivatives ? 7 : 25);
  std::optional<Equilibrium::Response> response;
  if (derivatives) response.emplace(found, std::move(slopes), kCurveTerms);
  const Index terms = static_cast<Index>(groups.size()) * kCurveTerms;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const auto k = static_cast<std::size_t>(groups[g]);
    const Scoring scoring{family.bend, zero, mix.score_multiplier[k]};
    Curve& curve = curves[g];
    curve.bid.resize(curve.value.size());
    curve.dbid.setZero(curve.bid.size(), derivatives ? terms : 0);
    for (Index i = 0; i < curve.bid.size(); ++i) {
      const auto knot = static_cast<std::size_t>(i);
      const double score =
          found.score(g, levels[knot], game.groups[g].values[knot]);
      curve.bid[i] = std::min(scoring.height(score), curve.value[i]);
      if (i > 0) curve.bid[i] = std::max(curve.bid[i], curve.bid[i - 1]);
      if (!response) continue;
      response->add(g, knot, curve.dbid.row(i).data());
      curve.dbid.row(i) *= 1 / scoring.slope(score);
    }
    if (!std::isfinite(curve.bid.sum())) return std::nullopt;
  }
  return found;
}

Curves mix_curves(double bend, double zero, const Mix& mix, std::size_t group,
                  Span<double> par, bool& solved) {
  const std::size_t size = mix.groups() * kCurveTerms;
  if (group >= mix.count.size() || mix.count[group] == 0 ||
      par.size() % size != 0) {
    throw std::invalid_argument("Expected a group that bids, and its terms.");
  }
  const Family family = make_family({0, bend});
  Curves out;
  std::vector<Curve> curves(mix.groups());
  const Curve& own = curves[static_cast<std::size_t>(
      std::count_if(mix.count.begin(), mix.count.begin() + group,
                    [](double count) { return count > 0; }))];
  for (std::size_t at = 0; at < par.size(); at += size) {
    const std::optional<Equilibrium> found = solve_mix(
        family, zero, mix, as_vector(par.part(at, at + size)), false, curves);
    if (!found) throw std::domain_error("The curves overflow.");
    if (at == 0) solved = found->deviation_gain() <= 5 * Equilibrium::kMostGain;
    for (Index i = 0; i < family.rank.size(); ++i) {
      out.value.push_back(own.value[i]);
      out.bid.push_back(own.bid[i]);
    }
  }
  return out;
}

}  // namespace iqauction::ml
