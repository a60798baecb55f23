#include "core/estimate/ml/ranked_tables.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace iqauction::ml {
namespace {

// A number, and its derivatives in the chances of a bin and of weaker ones.
struct Sloped {
  double value = 0;
  double own = 0;
  double weaker = 0;
};

// The chance that the unseen bidders are below the weakest of the bids in a
// bin, and any one above the strongest, given the bin's `own` chance and that
// of `weaker` ones. It is by Gauss quadrature over the weakest bid.
Sloped unseen_chance(const Kind& kind, double own, double weaker) {
  constexpr std::array<double, 4> kAt{0.0694318442029737, 0.3300094782075719,
                                      0.6699905217924281, 0.9305681557970263};
  constexpr std::array<double, 4> kWeight{
      0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
      0.1739274225687269};
  Sloped sum;
  double total = 0;
  for (std::size_t i = 0; i < kAt.size(); ++i) {
    const double weight = kWeight[i] * raised(1 - kAt[i], kind.tied);
    const double low = weaker + own * kAt[i] + 1e-12;
    const double high = 1 - (1 - kAt[i]) / (kind.tied + 1);
    const double below = weight * raised(low, kind.beaten);
    const double above = std::max(1 - kind.outbid * (weaker + own * high), 0.0);
    const double on_low = below * kind.beaten / low * above;
    const double on_high = -below * kind.outbid;
    sum.value += below * above;
    sum.own += on_low * kAt[i] + on_high * high;
    sum.weaker += on_low + on_high;
    total += weight;
  }
  return {sum.value / total, sum.own / total, sum.weaker / total};
}

}  // namespace

void RankedTables::fill(const Table& table, const Table& plain, double total,
                        std::vector<double>& sound) {
  slopes_.resize(sound.size());
  double weaker = 0;
  for (int bin = plain.bins.to; bin-- > table.bins.from;) {
    const double own = sound[plain.place(bin)] / total;
    if (table.bins.holds(bin) && table.kind.gap == Kind::kReserve) {
      const auto [chance, slope] = entry_chance(table.kind, weaker);
      sound[table.place(bin)] = chance;
      slopes_[table.place(bin)] = {0, slope / total};
    } else if (table.bins.holds(bin)) {
      const Sloped unseen = unseen_chance(table.kind, own, weaker);
      sound[table.place(bin)] = total * own * unseen.value;
      slopes_[table.place(bin)] = {unseen.value + own * unseen.own,
                                   own * unseen.weaker};
    }
    weaker = std::min(weaker + own, 1.0);
  }
}

void RankedTables::pass_weights(const Table& table, Window bins,
                                const Table& plain,
                                std::vector<double>& weight) const {
  double stronger = 0;
  for (int bin = bins.from; bin < plain.bins.to; ++bin) {
    weight[plain.place(bin)] += stronger;
    if (bin >= bins.to) continue;
    const std::size_t at = table.place(bin);
    weight[plain.place(bin)] += weight[at] * slopes_[at].own;
    stronger += weight[at] * slopes_[at].weaker;
  }
}

double gross_scale(const Kind& kind, double bidders) {
  // A Beta function, as a product of few terms.
  const double all = std::max(bidders, kind.beaten + 2.0);
  const double above = kind.beaten > 0 ? all - kind.beaten - 1 : kind.outbid;
  if (above == 0) return 1;
  double scale = 1 / all;
  for (int i = 1; i <= above && scale > 1e-12; ++i) scale *= i / (all - i);
  return scale;
}

}  // namespace iqauction::ml
