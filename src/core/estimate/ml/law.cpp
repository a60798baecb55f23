#include "core/estimate/ml/law.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iqauction::ml {
namespace {

// Adds `weight` times `Size` columns of `rows`, from the `first`, to `out`.
template <std::size_t Size>
void add_rows(const Rows& rows, Index first, const OnKnots& weight,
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

// Adds `weight` times derivatives, which are as in Curve, to `out`.
void add_derivatives(const Rows& rows, const OnKnots& weight, double* out) {
  if (rows.cols() == kSplineTerms) {
    out[0] += weight.sum();
    add_rows<kSplineTerms>(rows, 0, weight, out + 1);
    return;
  }
  for (Index j = 0; j < rows.cols(); j += kCurveTerms) {
    add_rows<kCurveTerms>(rows, j, weight, out + j);
  }
}

// The chance of a sound bid between the ranks of an interval.
double interval_chance(const Family& family, const Factor& factor, Index i) {
  return (1 - factor.gross) * (family.rank[i + 1] - family.rank[i]);
}

// The bins that such bids fall in, within bid_extent() of `centre`.
Window bins_of(const Vector& bid, const Factor& factor, double centre) {
  const double extent = bid_extent(factor);
  const auto bin_of = [&](double x) {
    x = std::clamp(x, centre - extent, centre + extent);
    return static_cast<int>(std::floor(-(x + factor.first) / factor.step));
  };
  return {bin_of(bid.maxCoeff() + factor.rounding),
          bin_of(bid.minCoeff() - factor.rounding) + 2};
}

bool is_plain(const Table& table) { return table.kind == table.kind.plain(); }

}  // namespace

Rivals::Rivals(const Family& family, const RivalBids& bids,
               const Factor& factor)
    : bidders(bids.rules.beliefs.empty()
                  ? bids.rules.bidders
                  : std::max(bids.rules.fewest + 1, 2.0)),
      least(bids.reserve.empty() ? -kInfinity
                                 : factor.first - bid_extent(factor)),
      rivalry(as_span(family.rank), bids.rules),
      mix(bids.mix) {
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
    const bool found = rivals.mix.empty()
                           ? solve_curve(family, rivals.rivalry, terms[0],
                                         terms.tail(kSplineTerms), derivatives,
                                         curves[0], rivals.least)
                           : solve_mix(family, -factor.origin / factor.unit,
                                       rivals.mix, terms, derivatives, curves)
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

Window Law::open(const std::vector<Kind>& kinds, const Factor& factor,
                 double centre) {
  Window all;
  for (const Curve& curve : curves)
    all.cover(bins_of(curve.bid, factor, centre));
  tables_.clear();
  table_of_.clear();
  std::size_t free = 0;
  for (const Kind& kind : kinds) {
    if (kind.gap == Kind::kFree) free = tables_.size();
    if (kind.gap >= 0) all.cover(bins_of(curves[0].value, factor, centre));
    if (kind == kind.plain()) plain_ = tables_.size();
    // A reserve that is so far below a bid is below all values.
    table_of_.push_back(kind.gap > all.size() ? free : tables_.size());
    tables_.push_back({kind, {}});
  }
  return all;
}

void Law::clear() {
  for (Table& table : tables_) table.bins = {};
  used_ = false;
}

bool Law::is_ranked(const Table& table) const {
  return table.kind.gap == Kind::kReserve
             ? truthful_
             : table.kind.gap == Kind::kFree && !is_plain(table);
}

void Law::lay_tables(const Factor& factor, double centre) {
  for (const Table& table : tables_) {
    if (!is_ranked(table) || table.bins.empty()) continue;
    const int weakest = bins_of(curves[0].bid, factor, centre).to;
    tables_[plain_].bins.cover(
        {table.bins.from, std::max(table.bins.to, weakest)});
  }
  std::size_t size = 0;
  for (Table& table : tables_) {
    table.first = size;
    size += static_cast<std::size_t>(table.bins.size());
  }
  origin_.clear();
  for (const std::size_t t : table_of_) {
    origin_.push_back(static_cast<std::ptrdiff_t>(tables_[t].first) -
                      tables_[t].bins.from);
  }
  sound.assign(size, 0);
}

void Law::fill(const Family& family, const Rivals& rivals, const Factor& factor,
               double centre) {
  truthful_ = !std::isfinite(rivals.rivalry.rivals);
  lay_tables(factor, centre);
  stretches_.resize(tables_.size());
  slopes_.clear();
  for (std::size_t t = 0; t < tables_.size(); ++t) {
    if (is_plain(tables_[t]) && !tables_[t].bins.empty())
      fill_plain(t, family, factor);
  }
  for (const Table& table : tables_) {
    if (is_ranked(table) && !table.bins.empty())
      ranked_.fill(table, tables_[plain_], 1 - factor.gross, sound);
  }
  if (!truthful_)
    reserves_.fill(family, rivals.rivalry, curves[0], factor, tables_, sound);

  // Gross errors are Cauchy's, five times as wide as an auction's bids.
  constexpr double kWidth = 5;
  const double height = factor.step * kWidth / std::acos(-1.0);
  prob = sound;
  on_gross_.assign(sound.size(), 0);
  for (const Table& table : tables_) {
    if (table.kind.gap == Kind::kReserve) continue;
    const double scale = height * gross_scale(table.kind, rivals.bidders);
    for (int bin = table.bins.from; bin < table.bins.to; ++bin) {
      const double x = factor.first + centre + factor.step * bin;
      const double wide = scale / (kWidth * kWidth + x * x);
      const std::size_t at = table.place(bin);
      prob[at] += (factor.gross + 1e-9) * wide;
      on_gross_[at] = factor.gross * ((1 - factor.gross) * wide - sound[at]);
    }
  }
}

void Law::fill_plain(std::size_t t, const Family& family,
                     const Factor& factor) {
  const Table& table = tables_[t];
  std::vector<Stretch>& own = stretches_[t];
  own.clear();
  double mass = 0;
  for_each_share(
      curves[static_cast<std::size_t>(table.kind.group)].bid, 0, table.bins,
      factor, [&](Index i, int r, double share, double on_low, double on_high) {
        const std::size_t at = table.place(r);
        if (own.empty() || own.back().interval != i ||
            own.back().place + own.back().size != at) {
          own.push_back({i, at, 0, slopes_.size()});
          mass = interval_chance(family, factor, i);
        }
        sound[at] += mass * share;
        ++own.back().size;
        slopes_.push_back({mass * on_low, mass * on_high});
      });
}

std::vector<double> Law::binned(const Family& family, const Rivals& rivals,
                                const Factor& factor,
                                const PerInterval& each) const {
  std::vector<double> out(prob.size());
  for (const Table& table : tables_) {
    if (!is_plain(table) || table.bins.empty()) continue;
    const Curve& curve = curves[static_cast<std::size_t>(table.kind.group)];
    const Vector numbers = each({0, family.rank, curve.value, curve.bid});
    for_each_share(curve.bid, 0, table.bins, factor,
                   [&](Index i, int r, double share, double, double) {
                     out[table.place(r)] += numbers[i] * share *
                                            interval_chance(family, factor, i);
                   });
  }
  for (const Table& table : tables_) {
    for (int bin = table.bins.from; bin < table.bins.to && is_ranked(table);
         ++bin) {
      const std::size_t own = tables_[plain_].place(bin);
      out[table.place(bin)] =
          sound[table.place(bin)] * (out[own] / (sound[own] + 1e-300));
    }
  }
  reserves_.add_binned(family, rivals.rivalry, curves[0], factor, tables_, each,
                       out);
  return out;
}

std::vector<TablePart> Law::whole_tables() const {
  std::vector<TablePart> parts;
  for (std::size_t t = 0; t < tables_.size(); ++t) {
    if (!tables_[t].bins.empty()) parts.push_back({t, tables_[t].bins});
  }
  return parts;
}

void Law::add_plain_score(const TablePart& part,
                          const std::vector<double>& weight,
                          OnKnots& on_bid) const {
  const std::size_t from = tables_[part.table].place(part.bins.from);
  const std::size_t to = from + static_cast<std::size_t>(part.bins.size());
  for (const Stretch& stretch : stretches_[part.table]) {
    if (stretch.place >= to || stretch.place + stretch.size <= from) continue;
    std::array<double, 2> sum{};
    for (std::size_t j = 0; j < stretch.size; ++j) {
      sum[0] += weight[stretch.place + j] * slopes_[stretch.first + j][0];
      sum[1] += weight[stretch.place + j] * slopes_[stretch.first + j][1];
    }
    on_bid[stretch.interval] += sum[0];
    on_bid[stretch.interval + 1] += sum[1];
  }
}

double Law::take_score(std::vector<double>& count,
                       std::vector<TablePart>& parts, double* out) const {
  const auto places = [this](const TablePart& part) {
    const std::size_t from = tables_[part.table].place(part.bins.from);
    return std::pair(from, from + static_cast<std::size_t>(part.bins.size()));
  };
  double on_gross = 0;
  for (const TablePart& part : parts) {
    for (auto [at, to] = places(part); at < to; ++at) {
      count[at] /= prob[at];
      on_gross += count[at] * on_gross_[at];
    }
  }
  Window passed;
  for (const auto& [table, bins] : parts) {
    if (!is_ranked(tables_[table])) continue;
    ranked_.pass_weights(tables_[table], bins, tables_[plain_], count);
    passed.cover({bins.from, tables_[plain_].bins.to});
  }
  if (!passed.empty()) part_of(parts, plain_).cover(passed);
  for (std::size_t k = 0; k < curves.size(); ++k) {
    OnKnots on_bid = OnKnots::Zero();
    OnKnots on_value = OnKnots::Zero();
    bool reserved = false;
    for (const TablePart& part : parts) {
      const Table& table = tables_[part.table];
      if (static_cast<std::size_t>(table.kind.group) != k) continue;
      if (is_plain(table)) {
        add_plain_score(part, count, on_bid);
      } else if (!is_ranked(table)) {
        reserves_.add_score(table, part, count, on_bid, on_value);
        reserved = true;
      }
      const auto [from, to] = places(part);
      std::fill(count.data() + from, count.data() + to, 0);
    }
    add_derivatives(curves[k].dbid, on_bid, out);
    if (reserved) add_derivatives(curves[k].dvalue, on_value, out);
  }
  parts.clear();
  return on_gross;
}

}  // namespace iqauction::ml
