#ifndef IQAUCTION_CORE_INFER_RESAMPLE_H_
#define IQAUCTION_CORE_INFER_RESAMPLE_H_

#include <cstdint>
#include <vector>

#include "core/base/span.h"

namespace iqauction {

// How to resample units (auctions), which are numbered stratum by stratum.
struct ResamplePlan {
  Span<int> size;   // Units in each stratum.
  Span<int> draws;  // Units to draw from it: at most `size`.
  bool replace;
};

// Sets `counts` to the number of times that each unit is drawn. A byte is
// enough: the chance of 256 draws of one unit is below 1e-500.
void draw_counts(const ResamplePlan& plan, std::uint64_t seed,
                 std::vector<std::uint8_t>& counts);

// Sets `excess` to how many more times each unit counts than in the sample,
// once a subsample is scaled up to its size.
void excess_counts(const ResamplePlan& plan,
                   const std::vector<std::uint8_t>& counts,
                   std::vector<double>& excess);

// The resample of `bids`, whose units are numbered from 1 in `unit`. It keeps
// their order, and lives in `buffer`.
Span<double> repeat_bids(Span<double> bids, Span<int> unit,
                         const std::vector<std::uint8_t>& counts,
                         std::vector<double>& buffer);

// The quantile of `draws` that a further draw stays below with the chance
// `level`, as far as they reach. They are at least one, and none is NaN.
double sample_quantile(Span<double> draws, double level);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_RESAMPLE_H_
