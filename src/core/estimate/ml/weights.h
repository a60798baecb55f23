#ifndef IQAUCTION_CORE_ESTIMATE_ML_WEIGHTS_H_
#define IQAUCTION_CORE_ESTIMATE_ML_WEIGHTS_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/estimate/ml/law.h"
#include "core/estimate/ml/spread.h"

// The posterior of an auction's factor and spread, given its bids.

namespace iqauction::ml {

// Windows on the factor come in runs of this many bins, which compilers
// vectorize.
constexpr int kLanes = 4;

// Adds `scale` times the `size` numbers at `weight` to those at `sum`.
inline void add_lanes(const double* weight, int size, double scale,
                      double* sum) {
  for (int m = 0; m < size; m += kLanes) {
    std::array<double, kLanes> lane{};
    for (int l = 0; l < kLanes; ++l)
      lane[l] = sum[m + l] + scale * weight[m + l];
    for (int l = 0; l < kLanes; ++l) sum[m + l] = lane[l];
  }
}

// A cell's auctions, with a law at each node of the spread. Each record has a
// window at each node, with the bins of the factor that matter to it.
struct Cell {
  Cell(Lattice lattice, Rivals rivals, std::size_t nodes);

  // Opens each window to all bins at which half of the record's bids can be
  // sound, or if it has none, to all that the factor can take. The laws must be
  // solved, and then have to be filled.
  void open_windows(const Factor& factor);

  // Gives each law just the bins that the windows need.
  void fit_bins();

  Window* windows_of(std::size_t record) {
    return windows.data() + record * laws.size();
  }
  const Window* windows_of(std::size_t record) const {
    return windows.data() + record * laws.size();
  }

  Lattice lattice;
  Rivals rivals;
  std::vector<Law> laws;
  std::vector<Window> windows;
  double weight = 1;  // How much each auction counts in the likelihood.
};

// The posterior given one record at a time. The arguments must outlive this.
class Weights {
 public:
  Weights(const Factor& factor, const Cell& cell);

  // Computes the posterior within the record's windows, and returns its log
  // likelihood. All else is about the record that was last computed.
  double compute(std::size_t record);

  // Computes each record of an auction, calls `visit(record)`, and returns the
  // auction's log likelihood. The posterior of a failure is scaled to the
  // number of unrecorded auctions that this one stands for.
  template <typename Visit>
  double for_each_record(std::size_t auction, Visit visit) {
    const double value = compute(auction);
    visit(auction);
    const std::size_t failure = auction + cell_.lattice.auctions();
    if (failure >= cell_.lattice.records()) return value;
    // Some chance must be left, however hopeless the reserve.
    const double chance = 0.999 * std::exp(compute(failure));
    const double odds = chance / (1 - chance);
    scale_ *= odds;
    for (double& mass : node_mass_) mass *= odds;
    visit(failure);
    return value - std::log1p(-chance);
  }

  // Shrinks its `windows` to where the posterior is not negligible.
  void narrow(Window* windows) const;

  // The posterior in a node's window is scale() times these.
  const double* at(std::size_t node) const { return &weight_[first_[node]]; }
  double scale() const { return scale_; }
  const std::vector<double>& node_mass() const { return node_mass_; }
  const SpreadWeights& spread() const { return spread_; }
  // The part of the factor that is the covariates' estimated effect.
  double effect() const { return effect_; }

  // The chance that the auction is no gross error if its factor is in `bin`.
  double soundness(int bin) const {
    return 1 - floor_ / prior_[static_cast<std::size_t>(bin - hull_.from)];
  }

  // Adds the posterior of the factor less the covariates' shift to `count`,
  // which is laid out as the factor's chances. A gross error adds nothing.
  // Returns the derivative of the log likelihood in that shift, if it is
  // `wanted`, as it must be if there are covariates.
  double add_factor(double* count, bool wanted);

 private:
  void set_prior(std::size_t auction);

  const Factor& factor_;
  const Cell& cell_;
  SpreadWeights spread_;
  const Window* windows_ = nullptr;
  Window hull_;
  // The shift is `whole_` bins and a `part_` of one.
  int whole_ = 0;
  double part_ = 0;
  double effect_ = 0;
  double floor_ = 0;
  double scale_ = 1;
  std::vector<double> prior_;
  std::vector<double> mass_;
  std::vector<double> weight_;
  std::vector<std::size_t> first_;
  std::vector<double> node_mass_;
};

}  // namespace iqauction::ml

#endif  // IQAUCTION_CORE_ESTIMATE_ML_WEIGHTS_H_
