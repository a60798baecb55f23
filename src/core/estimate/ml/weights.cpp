#include "core/estimate/ml/weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace iqauction::ml {
namespace {

int whole_lanes(int size) { return (size + kLanes - 1) / kLanes * kLanes; }

double effect_of(const Factor& factor, const double* covariates) {
  return std::inner_product(factor.effects.begin(), factor.effects.end(),
                            covariates + factor.spread.slopes.size(), 0.0);
}

// What an auction's covariates add to its factor, in steps.
double shift_of(const Factor& factor, const double* covariates) {
  const std::vector<double>& shifts = factor.spread.shifts;
  const double shift = std::inner_product(
      shifts.begin(), shifts.end(), covariates, effect_of(factor, covariates));
  return std::clamp(shift / factor.step, -1e6, 1e6);
}

}  // namespace

Cell::Cell(Lattice own_lattice, Rivals own_rivals, std::size_t nodes)
    : lattice(std::move(own_lattice)),
      rivals(std::move(own_rivals)),
      laws(nodes),
      windows(nodes * lattice.records()) {}

void Cell::open_windows(const Factor& factor) {
  for (std::size_t s = 0; s < laws.size(); ++s) {
    const Window own = laws[s].open(lattice.kinds, factor, lattice.centre);
    for (std::size_t a = 0; a < lattice.records(); ++a) {
      const Span<Lattice::Entry> bids = lattice.bids_of(a);
      Window window{0, static_cast<int>(factor.prob.size())};
      if (bids.empty()) {
        const auto shift = static_cast<int>(
            shift_of(factor, lattice.covariates_of(lattice.auction_of(a))));
        window = {shift - 1, shift + window.to + 1};
      } else if (factor.stray > 0) {
        window = {bids[(bids.size() - 1) / 2].bin + own.from,
                  bids[bids.size() / 2].bin + own.to};
      }
      window.to = window.from + whole_lanes(window.size());
      windows_of(a)[s] = window;
    }
  }
  fit_bins();
}

void Cell::fit_bins() {
  for (Law& law : laws) law.clear();
  for (std::size_t a = 0; a < lattice.records(); ++a) {
    for (std::size_t s = 0; s < laws.size(); ++s) {
      const Window& own = windows_of(a)[s];
      if (own.empty()) continue;
      for (const Lattice::Entry& entry : lattice.entries_of(a)) {
        laws[s].cover(entry, own);
      }
    }
  }
}

Weights::Weights(const Factor& factor, const Cell& cell)
    : factor_(factor),
      cell_(cell),
      spread_(factor.spread),
      first_(cell.laws.size()),
      node_mass_(cell.laws.size()) {}

// The factor of a gross error is Cauchy's, as wide as all others together.
void Weights::set_prior(std::size_t auction) {
  const double* covariates = cell_.lattice.covariates_of(auction);
  spread_.set(covariates);
  effect_ = effect_of(factor_, covariates);
  const auto bins = static_cast<int>(factor_.prob.size());
  const double shift = shift_of(factor_, covariates);
  whole_ = static_cast<int>(std::floor(shift));
  part_ = shift - whole_;
  const double far = cell_.lattice.apart[auction] / (factor_.step * bins);
  floor_ = factor_.stray /
               (std::acos(-1.0) * bins * (1 + std::min(far * far, 1e6))) +
           1e-100;
  prior_.assign(static_cast<std::size_t>(hull_.size()), floor_);
  for (const int next : {0, 1}) {
    const double part = next == 0 ? 1 - part_ : part_;
    const int first = whole_ + next;
    const int to = part > 0 ? std::min(hull_.to, first + bins) : hull_.from;
    for (int m = std::max(hull_.from, first); m < to; ++m) {
      prior_[static_cast<std::size_t>(m - hull_.from)] +=
          part * factor_.prob[static_cast<std::size_t>(m - first)];
    }
  }
}

double Weights::compute(std::size_t record) {
  // This many chances can be multiplied with no fear of underflow.
  constexpr std::size_t kRun = 12;
  const std::vector<Law>& laws = cell_.laws;
  windows_ = cell_.windows_of(record);
  hull_ = {};
  std::size_t size = 0;
  for (std::size_t s = 0; s < laws.size(); ++s) {
    hull_.cover(windows_[s]);
    first_[s] = size;
    size += static_cast<std::size_t>(windows_[s].size());
  }
  if (weight_.size() <= size) weight_.resize(size + 1);
  set_prior(cell_.lattice.auction_of(record));

  const Span<Lattice::Entry> bids = cell_.lattice.entries_of(record);
  double log_scale = 0;
  for (std::size_t run = 0; run < bids.size(); run += kRun) {
    const std::size_t count = std::min(kRun, bids.size() - run);
    double sum = 1e-300;
    for (std::size_t s = 0; s < laws.size(); ++s) {
      const Window window = windows_[s];
      node_mass_[s] = 0;
      if (window.empty()) continue;
      std::array<const double*, kRun> tables{};
      for (std::size_t i = 0; i < count; ++i) {
        tables[i] = &laws[s].prob[laws[s].place(bids[run + i], window.from)];
      }
      double* weight = &weight_[first_[s]];
      const double* from =
          run == 0 ? prior_.data() + (window.from - hull_.from) : weight;
      const double times = run == 0 ? spread_.weight()[s] : scale_;
      std::array<double, kLanes> total{};
      for (int m = 0; m < window.size(); m += kLanes) {
        std::array<double, kLanes> lane{};
        // The floor keeps the products clear of slow, subnormal numbers.
        for (int l = 0; l < kLanes; ++l) lane[l] = times * from[m + l] + 1e-120;
        for (std::size_t i = 0; i < count; ++i) {
          const double* prob = tables[i] + m;
          for (int l = 0; l < kLanes; ++l) lane[l] *= prob[l];
        }
        for (int l = 0; l < kLanes; ++l) weight[m + l] = lane[l];
        for (int l = 0; l < kLanes; ++l) total[l] += lane[l];
      }
      node_mass_[s] = std::accumulate(total.begin(), total.end(), 0.0);
      sum += node_mass_[s];
    }
    log_scale += std::log(sum);
    scale_ = 1 / sum;
  }
  for (double& mass : node_mass_) mass *= scale_;
  return log_scale;
}

void Weights::narrow(Window* windows) const {
  constexpr double kNegligible = 1e-5;
  const double negligible = kNegligible / scale_;
  constexpr int kRoom = 2;
  for (std::size_t s = 0; s < first_.size(); ++s) {
    const double* weight = at(s);
    const int size = windows[s].size();
    int from = 0;
    int to = size;
    while (from < to && weight[from] < negligible) ++from;
    while (from < to && weight[to - 1] < negligible) --to;
    const int kept =
        from == to ? 0 : std::min(whole_lanes(to - from + 2 * kRoom), size);
    from = windows[s].from + std::clamp((from + to - kept) / 2, 0, size - kept);
    windows[s] = {from, from + kept};
  }
}

double Weights::add_factor(double* count, bool wanted) {
  mass_.assign(prior_.size(), 0);
  for (std::size_t s = 0; s < first_.size(); ++s) {
    if (windows_[s].empty()) continue;
    add_lanes(at(s), windows_[s].size(), scale_,
              mass_.data() + (windows_[s].from - hull_.from));
  }
  for (std::size_t m = 0; m < mass_.size(); ++m) mass_[m] /= prior_[m];
  const auto bins = static_cast<int>(factor_.prob.size());
  double on_shift = 0;
  for (const int next : {0, 1}) {
    if (next == 1 && !wanted) break;
    const double part = next == 0 ? 1 - part_ : part_;
    const int first = whole_ + next;
    const int to = std::min(hull_.to, first + bins);
    double sum = 0;
    for (int m = std::max(hull_.from, first); m < to; ++m) {
      const double own = mass_[static_cast<std::size_t>(m - hull_.from)] *
                         factor_.prob[static_cast<std::size_t>(m - first)];
      count[m - first] += part * own;
      sum += own;
    }
    on_shift += next == 0 ? -sum : sum;
  }
  return on_shift / factor_.step;
}

}  // namespace iqauction::ml
