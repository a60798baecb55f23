#ifndef IQAUCTION_CORE_INFER_STATISTICS_H_
#define IQAUCTION_CORE_INFER_STATISTICS_H_

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "core/curve/policy.h"
#include "core/curve/questions.h"
#include "core/curve/to_distribution.h"
#include "core/infer/replicate.h"

// What is measured on each replicate. An answer that it lacks is NaN.

namespace iqauction {

// A question to one cell's curve at the homogenized points `x`, which come in
// a run for each row of any `covariates`. It has the answers of the estimate,
// and then those of the curve that intervals are centred on.
struct Estimand {
  std::size_t cell;
  Question question;
  Span<double> x;
  Shaping own;
  std::optional<Shaping> centre;  // Empty if that is the estimate itself.
  std::optional<Covariates> covariates;
  bool logged;

  std::size_t size() const { return 2 * x.size(); }
  void measure(Replicate& replicate, double* out) const;
};

// Policy questions to the distribution of one cell.
struct PolicyEstimand {
  struct Part {
    Policy policy;
    std::optional<Covariates> covariates;
  };

  std::size_t cell;
  Tails tails;
  std::optional<Smoother> smoother;
  std::vector<Part> parts;

  std::size_t size() const;
  void measure(Replicate& replicate, double* out) const;
};

// The sums of the markups and of the markup rates of one cell's untrimmed
// bids, and their count.
struct MarkupEstimand {
  std::size_t cell;

  static std::size_t size() { return 3; }
  void measure(Replicate& replicate, double* out) const;
};

// Calls `measure(replicate, index)` on the replicate of each of the `seeds`.
void for_replicates(
    const Resampling& resampling, const StepFit& fit, Span<double> seeds,
    const Workers& workers,
    const std::function<void(Replicate&, std::size_t)>& measure);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_STATISTICS_H_
