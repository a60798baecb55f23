#include "core/equilibrium/rules.h"

#include <algorithm>

#include "core/base/search.h"

namespace iqauction {

double Rules::value_rank(double share) const {
  if (sees_all_types()) return share;
  const double hidden = std::pow(screened, power);
  return flip(std::pow(hidden + (1 - hidden) * flip(share), 1 / power));
}

double Rules::sample_rank(double rank) const {
  if (sees_all_types()) return rank;
  const double hidden = std::pow(screened, power);
  return flip(
      std::max((std::pow(flip(rank), power) - hidden) / (1 - hidden), 0.0));
}

double Rules::sampling_rate(double rank) const {
  if (sees_all_types()) return 1;
  return power * std::pow(flip(rank), power - 1) /
         (1 - std::pow(screened, power));
}

Auction Rules::observed() const {
  const double hidden = std::pow(screened, power);
  return {rivals / power, anchor - sign() * hidden / (1 - hidden), beliefs,
          fewest};
}

double Rules::log_win(double distance) const {
  if (beliefs.empty()) return rivals * std::log(distance);
  return rivals *
         (fewest * std::log(distance) + std::log(horner(beliefs, distance)));
}

Rules Rules::with_bidders(double count) const {
  return {{(count - 1) / (1 - crra), 0, {}, 1}, count, crra};
}

double screened_share(const Rules& rules, double auctions, double entered,
                      std::optional<double> empty) {
  const double bidders = rules.bidders;
  const double failed = empty.value_or(0);
  if (rules.power > 1) {
    return std::pow(failed / (auctions + failed), 1 / bidders);
  }
  if (empty)
    return std::max(1 - entered / (bidders * (auctions + failed)), 0.0);
  // The binomial's mean, given that it is not zero.
  const auto is_below = [&](double share) {
    return bidders * (1 - share) / (1 - std::pow(share, bidders)) >
           entered / auctions;
  };
  return bisect(0, 1 - 1e-9, is_below);
}

}  // namespace iqauction
