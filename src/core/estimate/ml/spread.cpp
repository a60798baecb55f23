#include "core/estimate/ml/spread.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace iqauction::ml {

SpreadWeights::SpreadWeights(const Spread& spread)
    : spread_(spread), weight_(spread.weight) {
  const bool flexible = spread.spline.size() == kSpreadTerms;
  if (spread.shifts.size() != spread.slopes.size() ||
      spread.weight.size() != spread.node.size() ||
      spread.node.size() < (flexible ? 2U : 1U) ||
      (!flexible && !spread.slopes.empty())) {
    throw std::invalid_argument("The spread's sizes do not agree.");
  }
  if (flexible) compute();
}

void SpreadWeights::set(const double* covariates) {
  if (spread_.slopes.empty()) return;
  covariates_ = covariates;
  index_ = std::inner_product(spread_.slopes.begin(), spread_.slopes.end(),
                              covariates, 0.0);
  compute();
}

void SpreadWeights::compute() {
  const std::vector<double>& node = spread_.node;
  const double width = 7 * spread_.scale * spread_.scale;
  terms_.clear();
  double total = 0;
  for (std::size_t s = 0; s < node.size(); ++s) {
    const double apart = node[s] - index_;
    const BSplines spline(apart, node.front(), node.back(), kSpreadSegments);
    const double* coef = spread_.spline.data() + spline.first;
    const auto times = [coef](const std::array<double, 4>& x) {
      return std::inner_product(x.begin(), x.end(), coef, 0.0);
    };
    const double near = width / (width + apart * apart);
    weight_[s] = near * near * near * near *
                 std::exp(std::clamp(times(spline.height), -40.0, 40.0));
    total += weight_[s];
    terms_.push_back({8 * (1 - near),
                      8 * apart * near / width - times(spline.slope), spline});
  }
  for (double& weight : weight_) weight /= total;
}

void SpreadWeights::add_score(const double* mass, double* out) const {
  const double total = std::accumulate(mass, mass + terms_.size(), 0.0);
  double on_index = 0;
  for (std::size_t s = 0; s < terms_.size(); ++s) {
    const double excess = mass[s] - total * weight_[s];
    const Term& term = terms_[s];
    out[0] += excess * term.on_scale;
    on_index += excess * term.on_index;
    double* own = out + 1 + term.spline.first;
    for (const double height : term.spline.height) *own++ += excess * height;
  }
  for (std::size_t j = 0; j < spread_.slopes.size(); ++j) {
    (out + 1 + kSpreadTerms)[j] += on_index * covariates_[j];
  }
}

std::vector<double> spread_weights(const Spread& spread,
                                   Span<double> covariates) {
  const std::size_t size = spread.slopes.size();
  if (size == 0 || covariates.size() % size != 0) {
    throw std::invalid_argument("Expected a covariate for each slope.");
  }
  SpreadWeights weights(spread);
  std::vector<double> out;
  for (std::size_t first = 0; first < covariates.size(); first += size) {
    weights.set(covariates.begin() + first);
    out.insert(out.end(), weights.weight().begin(), weights.weight().end());
  }
  return out;
}

double level_at(const Spread& spread, double at) {
  return spread.lift * at + spread.pivot * std::expm1(at);
}

Vector terms_at(const Spread& spread, double at, Vector terms) {
  Eigen::Map<Matrix> groups(terms.data(), kCurveTerms,
                            terms.size() / kCurveTerms);
  const double mean = groups.row(0).mean();
  groups.row(0).array() +=
      level_at(spread, at) +
      spread.gaps * std::expm1(at) * (groups.row(0).array() - mean);
  // B-splines sum to one.
  groups.bottomRows(kSplineTerms).array() += at;
  return terms;
}

}  // namespace iqauction::ml
