#ifndef IQAUCTION_CORE_INFER_CONTRASTS_H_
#define IQAUCTION_CORE_INFER_CONTRASTS_H_

#include <cstddef>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/span.h"

namespace iqauction {

// The normal errors of a cell's estimates at several levels. They are `root`
// times normals of its own, plus `on_shift` times the inner product of `lever`
// with normals that all cells share.
struct CellErrors {
  Span<double> root;  // A column of levels for each normal.
  Span<double> lever;
  Span<double> on_shift;
  Span<double> weight;  // Of the cell, in the mean at each level.
  Span<double> sd;      // Of its distance from that mean.
};

// Writes `draws` of the largest standardized distance of any cell from the
// mean at any level, in time linear in the cells. There is at least one, and
// all have the same levels and shared normals. The draws are always the same.
void contrast_maxima(const std::vector<CellErrors>& cells, std::size_t draws,
                     const Workers& workers, double* out);

// Writes `draws` of the largest absolute sum of a row of `effects`, with random
// signs for its columns of `rows` each. The draws are always the same.
void flipped_maxima(Span<double> effects, std::size_t rows, std::size_t draws,
                    const Workers& workers, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_INFER_CONTRASTS_H_
