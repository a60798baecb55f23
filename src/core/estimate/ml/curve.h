#ifndef IQAUCTION_CORE_ESTIMATE_ML_CURVE_H_
#define IQAUCTION_CORE_ESTIMATE_ML_CURVE_H_

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/estimate/ml/ml.h"

// The family of quantile functions, and the map from values to bids.

namespace iqauction::ml {

using Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Rows =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Between two of the `rank`s, a curve rises by `width` times the exponential of
// `terms` times its coefficients. Its level is its height at the rank `centre`.
struct Family {
  Vector rank;
  Vector width;
  Rows terms;
  Index centre = 0;
  double bend = 0;
};

// The cosine terms follow 1, log a, log(1 - a) and a - 1/2.
constexpr Index kLeadingTerms = 4;
Index count_cosines(double bids);

// The spline is even in the inverse hyperbolic sine of the normal score, so it
// is finest where most bids are. It is constant beyond `kSplineEnd`.
constexpr Index kSegments = 19;
constexpr Index kSplineTerms = kSegments + 3;
constexpr Index kCurveTerms = kSplineTerms + 1;  // With the level.
constexpr double kSplineEnd = 3;
constexpr Index kSplineRanks = 121;

// The normal score at which a term of that spline peaks.
inline double spline_centre(Index term) {
  return std::sinh(std::asinh(kSplineEnd) *
                   (2.0 * static_cast<double>(term - 1) / kSegments - 1));
}

Family make_family(const Shape& shape);

// Cubic B-splines on `segments` equal parts of [low, high], constant outside.
// At any point all are zero but four, which start with the `first`.
struct BSplines {
  BSplines(double x, double low, double high, Index segments) {
    const double per = static_cast<double>(segments) / (high - low);
    const double along = (std::clamp(x, low, high) - low) * per;
    first = std::min(static_cast<Index>(along), segments - 1);
    const double t = along - static_cast<double>(first);
    const double s = 1 - t;
    height = {s * s * s / 6, (4 - 3 * t * t * (1 + s)) / 6,
              (4 - 3 * s * s * (1 + t)) / 6, t * t * t / 6};
    const double half = x > low && x < high ? per / 2 : 0;
    slope = {-s * s * half, t * (3 * t - 4) * half, s * (4 - 3 * s) * half,
             t * t * half};
  }

  Index first;
  std::array<double, 4> height;
  std::array<double, 4> slope;
};

// Their heights, with a row for each of `x`.
Rows b_splines(const Vector& x, double low, double high, Index segments);

// Amounts in the units in which bidders reckon, and back. Values are linear
// between the ranks in those.
inline double bent(double amount, double bend) {
  return bend == 0 ? amount : std::expm1(bend * amount) / bend;
}

inline double unbent(double amount, double bend) {
  return bend == 0 ? amount : std::log1p(bend * amount) / bend;
}

// The bid at the rank `to` is exactly this mix of the bid at the rank `from`
// and the values at both.
struct Blend {
  Blend(double from, double to, double rivals);
  double on_bid;
  double on_before;
  double on_after;
};

// That for each interval between a family's ranks.
struct Rivalry {
  Rivalry(Span<double> rank, const Rules& rules);
  Rivalry(const Family& family, double rivals);
  double rivals;
  std::vector<Blend> blend;
};

// The chance that a bidder stays out or enters for no reason. It keeps one bad
// row from deciding a fit.
constexpr double kStrayEntry = 1e-4;

// The derivatives are in the coefficients, and those in the level are all 1. In
// a mix, those of the bids are in the level and coefficients of each group that
// bids.
struct Curve {
  Vector value;
  Vector bid;
  Rows dvalue;
  Rows dbid;
};

// The values alone, before any bend.
void rise(const Family& family, double level, const Vector& coef,
          bool derivatives, Curve& curve);

// Returns false if the curve overflows. Types at knots below `least` bid their
// values. That changes no bid under a stricter reserve, but keeps values that
// no data restrain from swamping those bids with rounding errors.
bool solve_curve(const Family& family, const Rivalry& rivalry, double level,
                 const Vector& coef, bool derivatives, Curve& curve,
                 double least = -kInfinity);

template <typename Dense>
std::vector<double> as_numbers(const Dense& x) {
  return {x.data(), x.data() + x.size()};
}

inline Span<double> as_span(const Vector& x) {
  return {x.data(), static_cast<std::size_t>(x.size())};
}

inline Eigen::Map<const Vector> as_vector(Span<double> x) {
  return {x.begin(), static_cast<Index>(x.size())};
}

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_CURVE_H_
