#include "core/infer/statistics.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace iqauction {
namespace {

// Writes an estimand's answers from `curve`, on the homogenized scale of the
// fit. A replicate's slopes move the scale of each row of covariates by its
// `drift`.
void answer_estimand(const Estimand& estimand, const ShapedCurve& curve,
                     Span<double> drift, const Workers& workers, double* out) {
  const Question question = estimand.question;
  const bool at_levels =
      question == Question::kQuantile || question == Question::kMarkup;
  const std::size_t run =
      estimand.x.size() / std::max<std::size_t>(drift.size(), 1);
  if (run == 0) return;
  for (std::size_t i = 0; i < estimand.x.size(); ++i) {
    if (i % 256 == 255) workers.poll();
    double x = estimand.x[i];
    if (at_levels && i >= run && x == estimand.x[i - run]) {
      out[i] = out[i - run];
      continue;
    }
    if (!at_levels && !drift.empty())
      x = shifted(x, -drift[i / run], estimand.logged);
    out[i] = std::isnan(x) ? kMissing : curve.answer(question, x);
  }
  if (drift.empty() || question == Question::kCdf) return;
  for (std::size_t i = 0; i < estimand.x.size(); ++i) {
    if (question != Question::kDensity) {
      out[i] = shifted(out[i], drift[i / run], estimand.logged);
    } else if (estimand.logged) {
      out[i] *= std::exp(-drift[i / run]);
    }
  }
}

}  // namespace

void Estimand::measure(Replicate& replicate, double* out) const {
  const Curve* steps = replicate.curve(cell, false);
  const Curve* centred = centre ? replicate.curve(cell, true) : steps;
  if (steps == nullptr || centred == nullptr) {
    std::fill_n(out, size(), kMissing);
    return;
  }
  std::vector<double> drift;
  if (covariates) drift = covariates->drift(replicate.slopes());
  answer_estimand(*this, ShapedCurve::refitted(*steps, own), drift,
                  replicate.workers(), out);
  if (centre) {
    answer_estimand(*this, ShapedCurve::refitted(*centred, *centre), drift,
                    replicate.workers(), out + x.size());
  } else {
    std::copy_n(out, x.size(), out + x.size());
  }
}

std::size_t PolicyEstimand::size() const {
  std::size_t total = 0;
  for (const Part& own : parts) total += own.policy.size();
  return total;
}

void PolicyEstimand::measure(Replicate& replicate, double* out) const {
  const Curve* curve = replicate.curve(cell, true);
  if (curve == nullptr) {
    std::fill_n(out, size(), kMissing);
    return;
  }
  const ValueDistribution distribution =
      to_distribution(*curve, tails, smoother);
  for (const auto& [policy, covariates] : parts) {
    const double drift =
        covariates ? covariates->drift(replicate.slopes())[0] : 0;
    answer_policy(distribution, policy, drift, replicate.workers(), out);
    out += policy.size();
  }
}

void MarkupEstimand::measure(Replicate& replicate, double* out) const {
  std::fill_n(out, size(), 0);
  const Curve* curve = replicate.curve(cell, false);
  if (curve == nullptr) return;
  const double sign = curve->rules.sign();
  const Interval kept = curve->bid_range();
  for (const double as_sale : replicate.bids(cell)) {
    const double bid = curve->responding ? sign * as_sale : as_sale;
    if (!kept.holds(bid)) continue;
    double value = curve->value[first_reaching(curve->bid_high, bid)];
    if (curve->pooled) value = curve->at_least_bid(value, bid);
    out[0] += sign * (value - bid);
    out[1] += sign * (value - bid) / bid;
    out[2] += 1;
  }
}

void for_replicates(
    const Resampling& resampling, const StepFit& fit, Span<double> seeds,
    const Workers& workers,
    const std::function<void(Replicate&, std::size_t)>& measure) {
  std::vector<Replicate> replicates;
  replicates.reserve(workers.threads);
  replicates.emplace_back(resampling, fit, Workers{1, workers.poll});
  while (replicates.size() < workers.threads) {
    replicates.emplace_back(resampling, fit, Workers{});
  }
  parallel_for(seeds.size(), workers, [&](std::size_t r, std::size_t worker) {
    replicates[worker].draw(static_cast<std::uint64_t>(seeds[r]));
    measure(replicates[worker], r);
  });
}

}  // namespace iqauction
