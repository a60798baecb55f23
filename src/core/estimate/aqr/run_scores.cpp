#include "core/estimate/aqr/run_scores.h"

#include <algorithm>
#include <array>

namespace iqauction {
namespace {

constexpr std::size_t kPanel = 16;       // Sums that stay in registers.
constexpr std::size_t kRunsAtOnce = 16;  // Rows that stay in the cache.

// A row of scores and what it is multiplied by.
struct ScoreTerm {
  const double* scores;
  double factor;
};

// `terms` is not empty. In this form the compiler adds in pairs.
void add_score_terms(Span<ScoreTerm> terms, std::size_t width, double* out) {
  for (std::size_t first = 0; first < width; first += kPanel, out += kPanel) {
    std::array<double, kPanel> sum{};
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kPanel; ++k) sum[k] = out[k];
    const ScoreTerm* term = terms.begin();
    do {
      const double* const scores = term->scores + first;
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kPanel; ++k) {
        sum[k] += term->factor * scores[k];
      }
    } while (++term != terms.end());
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kPanel; ++k) out[k] = sum[k];
  }
}

// sum_scores() for the runs `first` up to `last`.
std::vector<double> sum_some_scores(Span<float> table, Span<double> x,
                                    Span<double> weight, std::size_t first,
                                    std::size_t last) {
  const std::size_t width = table.size() / weight.size();
  const std::size_t columns = x.size() / weight.size();
  std::vector<double> sums(columns * width);
  std::vector<double> scores(kRunsAtOnce * width);
  std::array<std::size_t, kRunsAtOnce> run{};
  std::array<ScoreTerm, kRunsAtOnce> terms{};
  while (first < last) {
    std::size_t count = 0;
    for (; first < last && count < kRunsAtOnce; ++first) {
      if (weight[first] == 0) continue;
      for (std::size_t k = 0; k < width; k += kPanel) {
        std::copy_n(&table[first * width + k], kPanel,
                    &scores[count * width + k]);
      }
      run[count++] = first;
    }
    for (std::size_t c = 0; c < columns; ++c) {
      std::size_t used = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const double factor = weight[run[i]] * x[run[i] * columns + c];
        if (factor != 0) terms[used++] = {&scores[i * width], factor};
      }
      if (used > 0) {
        add_score_terms({terms.data(), used}, width, &sums[c * width]);
      }
    }
  }
  return sums;
}

}  // namespace

std::size_t score_width(std::size_t levels, std::size_t terms) {
  return (levels * terms + kPanel - 1) / kPanel * kPanel;
}

void tabulate_scores(const AugmentedRegression& regression,
                     const std::vector<CheckLoss>& losses, Span<double> coef,
                     Span<int> run, std::size_t runs, double* hessians,
                     float* table, const Workers& workers) {
  const std::size_t size = coef.size() / losses.size();
  const std::size_t terms = regression.terms();
  const std::size_t width = score_width(losses.size(), terms);
  std::fill_n(table, runs * width, 0.0F);
  parallel_for(losses.size(), workers, [&](std::size_t l, std::size_t) {
    std::vector<double> scores(run.size() * terms);
    const Span<double> own = coef.part(l * size, (l + 1) * size);
    const std::vector<double> hessian =
        regression
            .evaluate(losses[l], {own.begin(), own.end()},
                      runs > 0 ? scores.data() : nullptr)
            .hessian;
    std::copy(hessian.begin(), hessian.end(), hessians + l * size * size);
    std::vector<double> sums(runs * terms);
    for (std::size_t i = 0; i < run.size(); ++i) {
      for (std::size_t j = 0; j < terms; ++j) {
        sums.at((static_cast<std::size_t>(run[i]) - 1) * terms + j) +=
            scores[j * run.size() + i];
      }
    }
    for (std::size_t r = 0; r < runs; ++r) {
      for (std::size_t j = 0; j < terms; ++j) {
        table[r * width + l * terms + j] =
            static_cast<float>(sums[r * terms + j]);
      }
    }
  });
}

std::vector<double> sum_scores(Span<float> table, Span<double> x,
                               Span<double> weight, const Workers& workers) {
  // The split rests on the size alone, so threads change no rounding.
  const std::size_t runs = weight.size();
  const std::size_t tasks = std::clamp<std::size_t>(runs / 1024, 1, 16);
  std::vector<std::vector<double>> parts(tasks);
  parallel_for(tasks, workers, [&](std::size_t i, std::size_t) {
    parts[i] = sum_some_scores(table, x, weight, runs * i / tasks,
                               runs * (i + 1) / tasks);
  });
  for (std::size_t i = 1; i < tasks; ++i) {
    for (std::size_t k = 0; k < parts[0].size(); ++k) {
      parts[0][k] += parts[i][k];
    }
  }
  return parts[0];
}

}  // namespace iqauction
