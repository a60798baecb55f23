#include "core/estimate/ml/curve.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/base/search.h"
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

Blend::Blend(double from, double to, double rivals) {
  const double part = 1 - from / to;
  const double log_ratio = std::log1p(-part);
  // The share of the rise in values that goes to the markup.
  const double kept =
      -std::expm1((rivals + 1) * log_ratio) / ((rivals + 1) * part);
  on_bid = std::exp(rivals * log_ratio);
  on_before = kept - on_bid;
  on_after = 1 - kept;
}

// With beliefs about the rivals, the chance of winning is taken to be a power
// of the rank within each interval.
Rivalry::Rivalry(Span<double> rank, const Rules& rules) : rivals(rules.rivals) {
  for (std::size_t i = 1; i < rank.size(); ++i) {
    double power = rivals;
    if (!rules.beliefs.empty()) {
      const double from = std::max(rank[i - 1], rank[i] / 2);
      power = (rules.log_win(rank[i]) - rules.log_win(from)) /
              std::log(rank[i] / from);
      // The weakest types win only if they have no rival, whatever they bid.
      power = std::max(power, 1e-12);
    }
    blend.emplace_back(rank[i - 1], rank[i], power);
  }
}

Rivalry::Rivalry(const Family& family, double count)
    : Rivalry(as_span(family.rank), {{count, 0, {}, 1}}) {}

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
  const auto level_of = [bend](double x) {
    return bend == 0 ? x : std::exp(bend * x);
  };
  double before = level_of(curve.value[0]);
  double bid = before;
  for (Index i = 0; i < family.width.size(); ++i) {
    const double after = level_of(curve.value[i + 1]);
    const bool out = curve.value[i + 1] + level < least;
    const Blend& own = rivalry.blend[static_cast<std::size_t>(i)];
    double a = out ? 0 : own.on_bid;
    double b = out ? 0 : own.on_before;
    double c = out ? 1 : own.on_after;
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
  std::vector<double> markup{0};
  for (std::size_t i = 1; i < rank.size(); ++i) {
    const Blend own(rank[i - 1], rank[i], rivals);
    markup.push_back(own.on_bid * markup.back() +
                     (1 - own.on_after) * (value[i] - value[i - 1]));
  }
  return markup;
}

std::vector<double> reserve_markups(Span<double> rank, Span<double> value,
                                    double rivals, Span<double> reserves,
                                    double most) {
  const Rivalry rivalry(rank, {{rivals, 0, {}, 1}});
  std::vector<double> out;
  for (const double reserve : reserves) {
    double from = interpolate(value, rank, reserve);
    double before = std::max(reserve, value[0]);
    std::array<double, 3> sums{1 - from, 0, 0};
    std::array<double, 2> last{};
    double markup = 0;
    for (std::size_t i = count_through(rank, from); i < rank.size(); ++i) {
      const Blend own = from == rank[i - 1] ? rivalry.blend[i - 1]
                                            : Blend(from, rank[i], rivals);
      markup = own.on_bid * markup + (1 - own.on_after) * (value[i] - before);
      const double bid = value[i] - markup;
      const double kept = std::max(std::min(value[i], most) - bid, 0.0);
      const std::array<double, 2> next{kept, kept / (std::abs(bid) + 1e-300)};
      sums[1] += (rank[i] - from) * (last[0] + next[0]) / 2;
      sums[2] += (rank[i] - from) * (last[1] + next[1]) / 2;
      last = next;
      from = rank[i];
      before = value[i];
    }
    out.insert(out.end(), sums.begin(), sums.end());
  }
  return out;
}

Curves equilibrium_curves(const Shape& shape, const Rules& rules,
                          Span<double> par) {
  const Family family = make_family(shape);
  const Rivalry rivalry(as_span(family.rank), rules);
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
