#include "core/infer/statistics.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace iqauction {
namespace {

// Writes a probe's answers from `curve`, on the homogenized scale of the fit.
// A replicate's slopes move the scale of each row of covariates by its `drift`.
void answer_probe(const Probe& probe, const ShapedCurve& curve,
                  Span<double> drift, const Workers& workers, double* out) {
  const Question question = probe.question;
  const bool at_levels =
      question == Question::kQuantile || question == Question::kMarkup;
  const std::size_t run =
      probe.x.size() / std::max<std::size_t>(drift.size(), 1);
  if (run == 0) return;
  for (std::size_t i = 0; i < probe.x.size(); ++i) {
    if (i % 256 == 255) workers.poll();
    double x = probe.x[i];
    if (at_levels && i >= run && x == probe.x[i - run]) {
      out[i] = out[i - run];
      continue;
    }
    if (!at_levels && !drift.empty())
      x = shifted(x, -drift[i / run], probe.logged);
    out[i] = std::isnan(x) ? kMissing : curve.answer(question, x);
  }
  if (drift.empty() || question == Question::kCdf) return;
  for (std::size_t i = 0; i < probe.x.size(); ++i) {
    if (question != Question::kDensity) {
      out[i] = shifted(out[i], drift[i / run], probe.logged);
    } else if (probe.logged) {
      out[i] *= std::exp(-drift[i / run]);
    }
  }
}

}  // namespace

void Probe::measure(Replicate& replicate, double* out) const {
  const Curve* steps = replicate.curve(cell, false);
  const Curve* centred = centre ? replicate.curve(cell, true) : steps;
  if (steps == nullptr || centred == nullptr) {
    std::fill_n(out, size(), kMissing);
    return;
  }
  std::vector<double> drift;
  if (covariates) drift = covariates->drift(replicate.slopes());
  answer_probe(*this, ShapedCurve::refitted(*steps, own), drift,
               replicate.workers(), out);
  if (centre) {
    answer_probe(*this, ShapedCurve::refitted(*centred, *centre), drift,
                 replicate.workers(), out + x.size());
  } else {
    std::copy_n(out, x.size(), out + x.size());
  }
}

std::size_t PolicyProbe::size() const {
  std::size_t total = 0;
  for (const Case& own : cases) total += own.policy.size();
  return total;
}

void PolicyProbe::measure(Replicate& replicate, double* out) const {
  const Curve* curve = replicate.curve(cell, true);
  if (curve == nullptr) {
    std::fill_n(out, size(), kMissing);
    return;
  }
  const Market market = to_market(*curve, tails, smoother);
  for (const auto& [policy, covariates] : cases) {
    const double drift =
        covariates ? covariates->drift(replicate.slopes())[0] : 0;
    answer_policy(market, policy, drift, replicate.workers(), out);
    out += policy.size();
  }
}

void MarkupProbe::measure(Replicate& replicate, double* out) const {
  std::fill_n(out, size(), 0);
  const Curve* curve = replicate.curve(cell, false);
  if (curve == nullptr) return;
  const double sign = curve->rules.sign();
  const Interval kept = curve->bid_range();
  for (const double faced : replicate.bids(cell)) {
    const double bid = curve->responding ? sign * faced : faced;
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
