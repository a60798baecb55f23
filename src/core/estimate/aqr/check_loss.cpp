#include "core/estimate/aqr/check_loss.h"

#include <algorithm>
#include <cmath>

namespace iqauction {
namespace {

double value(const Terms& q, double t) {
  return q[0] + t * (q[1] + t * (q[2] + t * q[3]));
}

double slope(const Terms& q, double t) {
  return q[1] + t * (2 * q[2] + 3 * t * q[3]);
}

// How far q can be from q(0) on [-1, 1].
double largest_swing(const Terms& q) {
  return std::abs(q[1]) + std::abs(q[2]) + std::abs(q[3]);
}

// Cuts [from, to] where q turns, and returns how many cuts there are in all.
std::size_t monotone_cuts(const Terms& q, double from, double to,
                          std::array<double, 4>& cuts) {
  std::size_t count = 0;
  cuts[count++] = from;
  const double discriminant = q[2] * q[2] - 3 * q[3] * q[1];
  const bool steep = std::abs(q[1]) > 2 * std::abs(q[2]) + 3 * std::abs(q[3]);
  if (!steep && discriminant > 0) {
    const double big = -(q[2] + std::copysign(std::sqrt(discriminant), q[2]));
    const double one = q[1] / big;
    const double other = q[3] != 0 ? big / (3 * q[3]) : to;
    for (const double turn : {std::min(one, other), std::max(one, other)}) {
      if (turn > from && turn < to) cuts[count++] = turn;
    }
  }
  cuts[count++] = to;
  return count;
}

// The t with q(t) = y between `under` and `over`, where q is below and above y.
double crossing(const Terms& q, double y, double under, double over) {
  if (q[3] == 0) {
    // The parabola's slope at the root picks the form that does not cancel.
    const double square = q[1] * q[1] + 4 * q[2] * (y - q[0]);
    const double rise =
        std::copysign(std::sqrt(std::max(square, 0.0)), over - under);
    const double root = q[1] * (over - under) > 0
                            ? 2 * (y - q[0]) / (q[1] + rise)
                            : (rise - q[1]) / (2 * q[2]);
    return std::clamp(root, std::min(under, over), std::max(under, over));
  }
  const double low = value(q, under);
  double t = under + (over - under) * (y - low) / (value(q, over) - low);
  for (int round = 0; round < 60; ++round) {
    const double excess = value(q, t) - y;
    (excess > 0 ? over : under) = t;
    const double next = t - excess / slope(q, t);
    if (std::abs(next - t) < 1e-8) return next;
    t = (next - under) * (next - over) < 0 ? next : (under + over) / 2;
  }
  return t;
}

}  // namespace

CheckLoss::CheckLoss(const Kernel& kernel, double level, double bandwidth,
                     std::size_t terms, double blur)
    : kernel_(kernel.shape()),
      terms_(terms),
      blur_(blur),
      from_(std::max(-1.0, -level / bandwidth)),
      to_(std::min(1.0, (1 - level) / bandwidth)) {
  for (std::size_t j = 0; j < whole_.size(); ++j) {
    const Polynomial integral = Polynomial().add(kernel_, 1, j).integral();
    integral_[j].add(Polynomial::one(), integral(to_), 0).add(integral, -1, 0);
    whole_[j] = integral_[j](from_);
  }
  for (std::size_t j = 0; j < kMaxTerms; ++j) {
    at_level_[j] = level * whole_[j] + bandwidth * whole_[j + 1];
  }
}

CheckLoss::Moments CheckLoss::above(double y, const Terms& q, std::size_t count,
                                    double weight, LossPart& sum) const {
  bool high = value(q, from_) > y;
  Moments moments = high ? whole_ : Moments{};
  if (std::abs(y - q[0]) > largest_swing(q)) return moments;
  std::array<double, 4> cuts{};
  const std::size_t pieces = monotone_cuts(q, from_, to_, cuts);
  for (std::size_t i = 1; i < pieces; ++i) {
    if ((value(q, cuts[i]) > y) == high) continue;
    const double t = high ? crossing(q, y, cuts[i], cuts[i - 1])
                          : crossing(q, y, cuts[i - 1], cuts[i]);
    high = !high;
    for (std::size_t j = 0; j < count; ++j) {
      moments[j] += (high ? 1 : -1) * integral_[j](t);
    }
    double bend = weight * std::max(kernel_(t), 0.0) /
                  std::max(std::abs(slope(q, t)), 1e-12);
    for (std::size_t j = 0; j + 1 < 2 * terms_; ++j, bend *= t) {
      sum.hessian[j] += bend;
    }
    sum.curved = true;
  }
  return moments;
}

Terms CheckLoss::add(double y, const Terms& q, double weight,
                     LossPart& sum) const {
  if (blur_ > 0 && std::abs(y - q[0]) <= largest_swing(q) + blur_) {
    return add_blurred(y, q, weight, sum);
  }
  const Moments over = above(y, q, terms_, weight, sum);
  double loss = weight * y * ((y < 0 ? whole_[0] : 0) - over[0]);
  Terms gradient{};
  for (std::size_t j = 0; j < terms_; ++j) {
    gradient[j] = weight * (over[j] - at_level_[j]);
    sum.gradient[j] += gradient[j];
    loss += q[j] * gradient[j];
  }
  sum.loss += loss;
  return gradient;
}

// The mean of (q - y)+ over the blur is a difference of squares at its ends.
Terms CheckLoss::add_blurred(double y, const Terms& q, double weight,
                             LossPart& sum) const {
  LossPart part;
  for (const double side : {-1.0, 1.0}) {
    const Moments over = above(y + side * blur_, q, 2 * terms_ - 1, 0, part);
    const double factor = -side / (2 * blur_);
    Terms excess = q;
    excess[0] -= y + side * blur_;
    for (std::size_t j = 0; j < terms_; ++j) {
      double total = 0;
      for (std::size_t l = 0; l < terms_; ++l) total += excess[l] * over[j + l];
      part.gradient[j] += factor * total;
      part.loss += factor * total * excess[j] / 2;
    }
    for (std::size_t j = 0; j + 1 < 2 * terms_; ++j) {
      part.hessian[j] += factor * over[j];
    }
  }
  part.loss += y < 0 ? y * whole_[0] : 0;
  for (std::size_t j = 0; j < terms_; ++j) {
    part.gradient[j] = weight * (part.gradient[j] - at_level_[j]);
    part.loss -= q[j] * at_level_[j];
    sum.gradient[j] += part.gradient[j];
  }
  for (std::size_t j = 0; j + 1 < 2 * terms_; ++j) {
    sum.hessian[j] += weight * part.hessian[j];
  }
  sum.loss += weight * part.loss;
  sum.curved = true;
  return part.gradient;
}

}  // namespace iqauction
