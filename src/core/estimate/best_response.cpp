#include "core/estimate/best_response.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace iqauction {
namespace {

// The rise of a distribution to the `power`, where a `share` of it is new.
Rise rise_of(double share, double power) {
  double gained = share;
  if (power <= 16 && power == static_cast<int>(power)) {
    // A few risk-neutral rivals, one at a time, which needs no logarithm.
    for (int k = 1; k < power; ++k) gained += share * (1 - gained);
  } else {
    gained = -std::expm1(power * std::log1p(-share));
  }
  return {1 - gained, gained};
}

// The sum of Epanechnikov weights over some points, for any centre.
class Weights {
 public:
  void add(double x, double sign) {
    count_ += sign;
    sum_ = count_ == 0 ? 0 : sum_ + sign * x;
    squares_ = count_ == 0 ? 0 : squares_ + sign * x * x;
  }

  double total(double centre, double bandwidth) const {
    const double spread = squares_ - centre * (2 * sum_ - centre * count_);
    return count_ - spread / (bandwidth * bandwidth);
  }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace

void PaymentMinorant::push(double score, Rise rise) {
  if (!started_) start_ = previous_ = score;
  started_ = true;
  const double gap = score - previous_;
  const bool beyond = gap > 0 && previous_ >= high_;
  if (beyond) return;
  previous_ = score;
  if (score < low_) return;

  Segment next{score, score + gap * (rise.kept / rise.gained), rise};
  while (!segments_.empty() && segments_.back().slope >= next.slope) {
    const Segment& last = segments_.back();
    const double earlier = last.rise.gained * next.rise.kept;
    next.rise = {last.rise.kept * next.rise.kept, earlier + next.rise.gained};
    next.slope += (last.slope - next.slope) * (earlier / next.rise.gained);
    segments_.pop_back();
  }
  segments_.push_back(next);
}

Steps PaymentMinorant::steps(Span<double> sorted, Kept kept,
                             double score_multiplier) const {
  Steps out;
  out.bids = sorted.size();
  out.sketch = sketch_bids(sorted, kept);
  std::size_t k = 0;
  for (std::size_t i = kept.first; i < kept.last; ++i) {
    const double score = sorted[i] * score_multiplier;
    while (k + 1 < segments_.size() && segments_[k].end < score) ++k;
    double value = sorted[i];
    if (!segments_.empty() && score >= start_) {
      value = std::max(value, segments_[k].slope / score_multiplier);
    }
    if (out.value.empty() || !(value <= out.value.back())) {
      out.edge.push_back(static_cast<double>(i));
      out.value.push_back(value);
      out.bid_low.push_back(sorted[i]);
      out.bid_high.push_back(sorted[i]);
    }
    out.bid_high.back() = sorted[i];
  }
  out.edge.push_back(static_cast<double>(kept.last));
  return out;
}

void independent_chances(const std::vector<Rivals>& rivals,
                         const Workers& workers, PaymentMinorant& minorant) {
  std::vector<std::size_t> seen(rivals.size());
  std::size_t unseen = rivals.size();
  for (std::size_t step = 1;; ++step) {
    if (step % kPollEvery == 0) workers.poll();
    std::size_t next = rivals.size();
    double score = kInfinity;
    for (std::size_t g = 0; g < rivals.size(); ++g) {
      if (seen[g] == rivals[g].sorted.size()) continue;
      const double own = rivals[g].sorted[seen[g]] * rivals[g].score_multiplier;
      if (own <= score) {
        score = own;
        next = g;
      }
    }
    if (next == rivals.size()) return;
    if (++seen[next] == 1) --unseen;
    if (unseen > 0) continue;
    const double share = 1 / static_cast<double>(seen[next]);
    minorant.push(score, rise_of(share, rivals[next].count));
  }
}

void affiliated_chances(const Rivalries& rivalries, Span<double> normal,
                        double bandwidth, double power, const Workers& workers,
                        PaymentMinorant& minorant) {
  // The bids from `first` up to `last` are in the window. `weights` has those
  // of them whose highest rival is already `passed`.
  std::vector<bool> passed(normal.size());
  std::size_t first = 0;
  std::size_t last = 0;
  Weights weights;
  for (std::size_t i = 0; i < rivalries.score.size(); ++i) {
    if (i % kPollEvery == kPollEvery - 1) workers.poll();
    const double centre = rivalries.centre[i];
    for (; last < normal.size() && normal[last] < centre + bandwidth; ++last) {
      if (passed[last]) weights.add(normal[last], 1);
    }
    for (; first < last && normal[first] <= centre - bandwidth; ++first) {
      if (passed[first]) weights.add(normal[first], -1);
    }
    const auto bid = static_cast<std::size_t>(rivalries.bid[i] - 1);
    passed.at(bid) = true;
    if (bid < first || bid >= last) continue;
    weights.add(normal[bid], 1);
    const double distance = (normal[bid] - centre) / bandwidth;
    const double weight = std::max(1 - distance * distance, 1e-12);
    const double total = std::max(weights.total(centre, bandwidth), weight);
    minorant.push(rivalries.score[i], rise_of(weight / total, power));
  }
}

}  // namespace iqauction
