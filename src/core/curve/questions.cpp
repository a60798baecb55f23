#include "core/curve/questions.h"

namespace iqauction {

ShapedCurve::ShapedCurve(const Curve& steps, const Shaping& shaping)
    : steps_(steps) {
  if (!shaping.smoother) return;
  smooth_.emplace(steps, *shaping.smoother);
  if (shaping.density) density_.emplace(*smooth_, *shaping.density);
}

ShapedCurve ShapedCurve::refitted(const Curve& steps, const Shaping& shaping) {
  ShapedCurve curve(without_weakest(steps, shaping.unseen), shaping);
  if (curve.density_) curve.density_->rescale();
  return curve;
}

double ShapedCurve::answer(Question question, double x) const {
  switch (question) {
    case Question::kQuantile:
      return smooth_ ? smooth_->quantile(x) : steps_.quantile(x);
    case Question::kCdf:
      return smooth_ ? smooth_->cdf(x) : steps_.cdf(x);
    case Question::kBid:
      return smooth_ ? smooth_->bid(x) : steps_.bid(x);
    case Question::kMarkup:
      return steps_.rules.sign() *
             (answer(Question::kQuantile, x) - steps_.bid_quantile(x));
    case Question::kDensity:
      break;
  }
  return density_ ? density_->density(x) : kMissing;
}

}  // namespace iqauction
