#include "core/estimate/ml/curve.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/base/special.h"

namespace iqauction::ml {
namespace {

// Ranks crowd towards both ends, as far as the extreme bids reach.
Family cosine_family(double bids) {
  constexpr Index kIntervals = 160;
  const double pi = std::acos(-1.0);
  const double end = std::asinh(std::log(20 * bids));
  Family family;
  family.rank.resize(kIntervals + 1);
  family.rank[0] = 0;
  family.rank[kIntervals] = 1;
  for (Index i = 1; i < kIntervals; ++i) {
    const double t =
        end * static_cast<double>(2 * i - kIntervals) / (kIntervals - 2);
    family.rank[i] = 1 / (1 + std::exp(-std::sinh(t)));
  }
  family.width = family.rank.tail(kIntervals) - family.rank.head(kIntervals);
  const Index cosines = count_cosines(bids);
  family.terms.resize(kIntervals, kLeadingTerms + cosines);
  for (Index i = 0; i < kIntervals; ++i) {
    const double a = family.rank[i] + family.width[i] / 2;
    double* row = family.terms.row(i).data();
    row[0] = 1;
    row[1] = std::log(a);
    row[2] = std::log1p(-a);
    row[3] = a - 0.5;
    for (Index j = 0; j < cosines; ++j) {
      row[kLeadingTerms + j] =
          std::sqrt(2.0) * std::cos(pi * a * static_cast<double>(j + 1));
    }
  }
  return family;
}

Family spline_family() {
  constexpr Index kIntervals = kSplineRanks - 1;
  constexpr double kEnd = 4.2;
  constexpr double kWidth = 2 * kEnd / kIntervals;
  const double outer = normal_cdf(-kEnd);
  Family family;
  family.rank.resize(kIntervals + 1);
  Vector middle(kIntervals);
  for (Index i = 0; i <= kIntervals; ++i) {
    const double t = kWidth * static_cast<double>(i) - kEnd;
    family.rank[i] = (normal_cdf(t) - outer) / (normal_cdf(kEnd) - outer);
    if (i < kIntervals) middle[i] = std::asinh(t + kWidth / 2);
  }
  family.rank[kIntervals] = 1;
  family.width = Vector::Constant(kIntervals, kWidth);
  const double end = std::asinh(kSplineEnd);
  family.terms = b_splines(middle, -end, end, kSegments);
  family.centre = kIntervals / 2;
  return family;
}

}  // namespace

void rise(const Family& family, double level, const Vector& coef,
          bool derivatives, Curve& curve) {
  const Index intervals = family.width.size();
  const Index terms = derivatives ? coef.size() : 0;
  curve.value.resize(intervals + 1);
  curve.dvalue.resize(intervals + 1, terms);
  curve.value[family.centre] = level;
  curve.dvalue.row(family.centre).setZero();
  const auto extend = [&](Index interval, Index from, Index to, double sign) {
    const double* term = family.terms.row(interval).data();
    double log_slope = 0;
    for (Index j = 0; j < coef.size(); ++j) log_slope += term[j] * coef[j];
    const double gain = sign * family.width[interval] * std::exp(log_slope);
    curve.value[to] = curve.value[from] + gain;
    for (Index j = 0; j < terms; ++j) {
      curve.dvalue(to, j) = curve.dvalue(from, j) + gain * term[j];
    }
  };
  for (Index i = family.centre; i < intervals; ++i) extend(i, i, i + 1, 1);
  for (Index i = family.centre; i > 0; --i) extend(i - 1, i, i - 1, -1);
}

Index count_cosines(double bids) {
  return std::lround(10 * std::pow(bids, 1.0 / 7));
}

Family make_family(const Shape& shape) {
  Family family = shape.bids > 0 ? cosine_family(shape.bids) : spline_family();
  family.bend = shape.bend;
  return family;
}

Rows b_splines(const Vector& x, double low, double high, Index segments) {
  Rows basis = Rows::Zero(x.size(), segments + 3);
  for (Index i = 0; i < x.size(); ++i) {
    const BSplines own(x[i], low, high, segments);
    std::copy(own.height.begin(), own.height.end(), &basis(i, own.first));
  }
  return basis;
}

Rivalry::Rivalry(const Family& family, double rivals)
    : on_bid(family.width.size()),
      on_before(family.width.size()),
      on_after(family.width.size()) {
  for (Index i = 0; i < on_bid.size(); ++i) {
    const double part = 1 - family.rank[i] / family.rank[i + 1];
    const double log_ratio = std::log1p(-part);
    // The share of the rise in values that goes to the markup.
    const double kept =
        -std::expm1((rivals + 1) * log_ratio) / ((rivals + 1) * part);
    on_bid[i] = std::exp(rivals * log_ratio);
    on_before[i] = kept - on_bid[i];
    on_after[i] = 1 - kept;
  }
}

bool solve_curve(const Family& family, const Rivalry& rivalry, double level,
                 const Vector& coef, bool derivatives, Curve& curve,
                 double least) {
  rise(family, 0, coef, derivatives, curve);
  const double bend = family.bend;
  const Index terms = curve.dvalue.cols();
  curve.bid.resize(curve.value.size());
  curve.dbid.resize(curve.value.size(), terms);
  curve.bid[0] = curve.value[0];
  curve.dbid.row(0) = curve.dvalue.row(0);
  const auto bent = [bend](double x) {
    return bend == 0 ? x : std::exp(bend * x);
  };
  double before = bent(curve.value[0]);
  double bid = before;
  for (Index i = 0; i < family.width.size(); ++i) {
    const double after = bent(curve.value[i + 1]);
    const bool out = curve.value[i + 1] + level < least;
    double a = out ? 0 : rivalry.on_bid[i];
    double b = out ? 0 : rivalry.on_before[i];
    double c = out ? 1 : rivalry.on_after[i];
    const double next = a * bid + b * before + c * after;
    curve.bid[i + 1] = bend == 0 ? next : std::log(next) / bend;
    if (bend != 0) {
      a *= bid / next;
      b *= before / next;
      c *= after / next;
    }
    for (Index j = 0; j < terms; ++j) {
      curve.dbid(i + 1, j) = a * curve.dbid(i, j) + b * curve.dvalue(i, j) +
                             c * curve.dvalue(i + 1, j);
    }
    bid = next;
    before = after;
  }
  curve.value.array() += level;
  curve.bid.array() += level;
  return std::isfinite(curve.bid.sum() + curve.value.sum());
}

std::vector<double> curve_ranks(const Shape& shape) {
  return as_numbers(make_family(shape).rank);
}

std::vector<double> equilibrium_markups(Span<double> rank, Span<double> value,
                                        double rivals) {
  Family family;
  family.rank = as_vector(rank);
  family.width.resize(family.rank.size() - 1);
  const Rivalry rivalry(family, rivals);
  std::vector<double> markup{0};
  for (std::size_t i = 1; i < rank.size(); ++i) {
    const auto j = static_cast<Index>(i - 1);
    markup.push_back(rivalry.on_bid[j] * markup.back() +
                     (1 - rivalry.on_after[j]) * (value[i] - value[i - 1]));
  }
  return markup;
}

Curves equilibrium_curves(const Shape& shape, double rivals, Span<double> par) {
  const Family family = make_family(shape);
  const Rivalry rivalry(family, rivals);
  const auto size = static_cast<std::size_t>(family.terms.cols()) + 1;
  if (par.size() % size != 0) {
    throw std::invalid_argument("Expected a level and a coefficient a term.");
  }
  Curves curves;
  Curve curve;
  for (std::size_t at = 0; at < par.size(); at += size) {
    solve_curve(family, rivalry, par[at],
                as_vector(par.part(at + 1, at + size)), false, curve);
    for (Index i = 0; i < curve.value.size(); ++i) {
      curves.value.push_back(curve.value[i]);
      curves.bid.push_back(curve.bid[i]);
    }
  }
  return curves;
}

}  // namespace iqauction::ml
