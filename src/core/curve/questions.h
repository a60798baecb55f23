#ifndef IQAUCTION_CORE_CURVE_QUESTIONS_H_
#define IQAUCTION_CORE_CURVE_QUESTIONS_H_

#include <cstdint>
#include <optional>

#include "core/curve/density_curve.h"

namespace iqauction {

enum class Question : std::uint8_t { kQuantile, kCdf, kDensity, kBid, kMarkup };

// What makes a curve of steps smooth, if anything, and gives it a density.
struct Shaping {
  std::optional<Smoother> smoother;
  std::optional<DensityPlan> density;  // Needs a smoother.
  double unseen = 0;  // The share of weakest types that the density leaves out.
};

// A curve that answers every question that its shaping allows.
class ShapedCurve {
 public:
  // `steps` are those that `shaping` was chosen for.
  ShapedCurve(const Curve& steps, const Shaping& shaping);

  // The same for the steps of a resample.
  static ShapedCurve refitted(const Curve& steps, const Shaping& shaping);

  double answer(Question question, double x) const;

 private:
  Curve steps_;
  std::optional<SmoothCurve> smooth_;
  std::optional<DensityCurve> density_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_CURVE_QUESTIONS_H_
