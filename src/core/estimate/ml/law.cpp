#include "core/estimate/ml/law.h"

#include <algorithm>
#include <cmath>

namespace iqauction::ml {
namespace {

double triangle(double x) { return std::max(1 - std::abs(x), 0.0); }

double triangle_below(double x) {
  if (std::abs(x) >= 1) return x > 0 ? 1 : 0;
  return x < 0 ? (1 + x) * (1 + x) / 2 : 1 - (1 - x) * (1 - x) / 2;
}

// Calls `add(interval, bin, share, on_low, on_high)` with the share of each
// interval between `bid`s that falls in each of the `bins`, and its
// derivatives in those two bids. A bid and the factor are each rounded, which
// blurs their difference by a triangle. Bin 0 stands for `top`.
template <typename Add>
void for_each_share(const Vector& bid, Window bins, double top, double step,
                    Add add) {
  for (Index i = 0; i + 1 < bid.size(); ++i) {
    const double a = (top - bid[i + 1]) / step;
    const double b = std::max((top - bid[i]) / step, a + 1e-5);
    if (!(b > bins.from - 1 && a < bins.to)) continue;
    const int first =
        static_cast<int>(std::max<double>(std::floor(a), bins.from));
    const int last = static_cast<int>(std::min(std::ceil(b), bins.to - 1.0));
    const double per_bin = 1 / (b - a);
    const double per = per_bin / step;
    for (int r = first; r <= last; ++r) {
      const double share =
          (triangle_below(b - r) - triangle_below(a - r)) * per_bin;
      add(i, r - bins.from, share, (share - triangle(b - r)) * per,
          (triangle(a - r) - share) * per);
    }
  }
}

// The same for bids that the bidders rounded too. That and the dither blur them
// about as a box does.
template <typename Add>
void for_each_share(const Vector& bid, Window bins, const Factor& factor,
                    Add add) {
  const int points = static_cast<int>(factor.rounding / factor.step + 1.5);
  const double part = 1.0 / points;
  for (int k = 0; k < points; ++k) {
    const double top =
        factor.rounding * ((k + 0.5) * part - 0.5) - factor.first;
    for_each_share(bid, bins, top, factor.step,
                   [&](Index i, int r, double share, double low, double high) {
                     add(i, r, part * share, part * low, part * high);
                   });
  }
}

using OnBids = Eigen::Matrix<double, kSplineRanks, 1>;

// Adds `weight` times `Size` columns of `rows`, from the `first`, to `out`.
template <std::size_t Size>
void add_rows(const Rows& rows, Index first, const OnBids& weight,
              double* out) {
  std::array<double, Size> sum{};
  for (Index i = 0; i < kSplineRanks; ++i) {
    const double own = weight[i];
    if (own == 0) continue;
    const double* row = rows.row(i).data() + first;
#pragma GCC unroll 24
    for (std::size_t j = 0; j < Size; ++j) sum[j] += own * row[j];
  }
  for (std::size_t j = 0; j < Size; ++j) out[j] += sum[j];
}

}  // namespace

Rivals::Rivals(const Family& family, const RivalBids& bids)
    : bidders(bids.bidders), rivalry(family, bids.rivals), mix(bids.mix) {
  for (std::size_t k = 0; k < mix.groups(); ++k) {
    if (mix.empty() || mix.count[k] > 0)
      groups.push_back(static_cast<Index>(k));
  }
}

bool Law::solve(const Family& family, const Rivals& rivals,
                const Factor& factor, const Vector& terms, bool derivatives) {
  if (!known_ || terms != terms_) {
    known_ = false;
    curves.resize(rivals.groups.size());
    const bool found =
        rivals.mix.empty()
            ? solve_curve(family, rivals.rivalry, terms[0],
                          terms.tail(kSplineTerms), derivatives, curves[0])
            : solve_mix(family, -factor.origin / factor.unit, rivals.mix, terms,
                        derivatives, curves)
                  .has_value();
    if (!found) return false;
    terms_ = terms;
    known_ = true;
    solved_.clear();
  }
  for (std::size_t k = 0; k < solved_.size(); ++k) curves[k] = solved_[k].exact;
  solved_.clear();
  return true;
}

// Bids move along their derivatives, and those change as they would if each
// group signed only its like.
void Law::approximate(const Family& family, const Rivals& rivals,
                      const Vector& terms) {
  const auto own = [&rivals](const Vector& all, std::size_t k) -> Vector {
    return all.segment(rivals.groups[k] * kCurveTerms, kCurveTerms);
  };
  const auto alone = [&](const Vector& par) {
    Curve curve;
    solve_curve(family, rivals.rivalry, par[0], par.tail(kSplineTerms), true,
                curve);
    return curve;
  };
  Vector change(static_cast<Index>(curves.size()) * kCurveTerms);
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (k == solved_.size())
      solved_.push_back({curves[k], alone(own(terms_, k))});
    change.segment(static_cast<Index>(k) * kCurveTerms, kCurveTerms) =
        own(terms, k) - own(terms_, k);
  }
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const auto& [exact, before] = solved_[k];
    const Index first = static_cast<Index>(k) * kCurveTerms + 1;
    Curve& curve = curves[k];
    curve.bid = exact.bid;
    curve.bid.noalias() += exact.dbid * change;
    auto slopes = curve.dbid.middleCols(first, kSplineTerms);
    slopes = exact.dbid.middleCols(first, kSplineTerms);
    if (!change.segment(first, kSplineTerms).isZero(0)) {
      const Curve after = alone(own(terms, k));
      curve.bid += after.bid - before.bid -
                   before.dbid * change.segment(first, kSplineTerms);
      curve.bid.array() -= change[first - 1];
      slopes += after.dbid - before.dbid;
    }
    for (Index i = 1; i < curve.bid.size(); ++i) {
      curve.bid[i] = std::max(curve.bid[i], curve.bid[i - 1]);
    }
  }
}

Window Law::support(const Factor& factor, double centre) const {
  const double extent = bid_extent(factor);
  const auto bin_of = [&](double bid) {
    bid = std::clamp(bid, centre - extent, centre + extent);
    return static_cast<int>(std::floor(-(bid + factor.first) / factor.step));
  };
  Window all;
  for (const Curve& curve : curves) {
    all.cover({bin_of(curve.bid.maxCoeff() + factor.rounding),
               bin_of(curve.bid.minCoeff() - factor.rounding) + 2});
  }
  return all;
}

void Law::fill(const Family& family, const Factor& factor, double centre) {
  const auto size = static_cast<std::size_t>(bins.size());
  sound.assign(curves.size() * size, 0);
  prob.resize(sound.size());
  on_gross.resize(sound.size());
  stretches_.resize(curves.size());
  slopes_.clear();
  for (std::size_t k = 0; k < curves.size(); ++k) {
    std::vector<Stretch>& own = stretches_[k];
    own.clear();
    for_each_share(
        curves[k].bid, bins, factor,
        [&](Index i, int r, double share, double on_low, double on_high) {
          const double mass =
              (1 - factor.gross) * (family.rank[i + 1] - family.rank[i]);
          const std::size_t at = k * size + static_cast<std::size_t>(r);
          sound[at] += mass * share;
          if (own.empty() || own.back().interval != i ||
              own.back().place + own.back().size != at) {
            own.push_back({i, at, 0, slopes_.size()});
          }
          ++own.back().size;
          slopes_.push_back({mass * on_low, mass * on_high});
        });
  }
  // Gross errors are Cauchy's, five times as wide as an auction's bids.
  constexpr double kWidth = 5;
  const double height = factor.step * kWidth / std::acos(-1.0);
  for (std::size_t r = 0; r < size; ++r) {
    const double x = factor.first + centre +
                     factor.step * (bins.from + static_cast<double>(r));
    const double wide = height / (kWidth * kWidth + x * x);
    for (std::size_t at = r; at < sound.size(); at += size) {
      prob[at] = sound[at] + (factor.gross + 1e-9) * wide;
      on_gross[at] =
          factor.gross * ((1 - factor.gross) * wide - sound[at]) / prob[at];
    }
  }
  for (const std::vector<Stretch>& own : stretches_) {
    for (const Stretch& stretch : own) {
      for (std::size_t j = 0; j < stretch.size; ++j) {
        const double per = 1 / prob[stretch.place + j];
        for (double& slope : slopes_[stretch.first + j]) slope *= per;
      }
    }
  }
}

void Law::add_binned(std::size_t group, const Factor& factor,
                     const Vector& mass, std::vector<double>& out) const {
  double* own = out.data() + group * static_cast<std::size_t>(bins.size());
  for_each_share(curves[group].bid, bins, factor,
                 [&](Index i, int r, double share, double, double) {
                   own[r] += mass[i] * share;
                 });
}

void Law::add_score(const std::vector<double>& count, Window used,
                    double* out) const {
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const std::size_t from = place({0, static_cast<int>(k)}, used.from);
    const std::size_t to = from + static_cast<std::size_t>(used.size());
    OnBids on_bid = OnBids::Zero();
    for (const Stretch& stretch : stretches_[k]) {
      if (stretch.place >= to || stretch.place + stretch.size <= from) continue;
      std::array<double, 2> sum{};
      for (std::size_t j = 0; j < stretch.size; ++j) {
        sum[0] += count[stretch.place + j] * slopes_[stretch.first + j][0];
        sum[1] += count[stretch.place + j] * slopes_[stretch.first + j][1];
      }
      on_bid[stretch.interval] += sum[0];
      on_bid[stretch.interval + 1] += sum[1];
    }
    const Rows& dbid = curves[k].dbid;
    if (dbid.cols() == kSplineTerms) {
      out[0] += on_bid.sum();
      add_rows<kSplineTerms>(dbid, 0, on_bid, out + 1);
      continue;
    }
    for (Index j = 0; j < dbid.cols(); j += kCurveTerms) {
      add_rows<kCurveTerms>(dbid, j, on_bid, out + j);
    }
  }
}

}  // namespace iqauction::ml
