#ifndef IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_H_
#define IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_H_

#include "core/base/parallel.h"
#include "core/base/span.h"

namespace iqauction {

// The closed form of Enache and Florens, summed exactly over the empirical
// quantile B of the n `sorted` bids:
//
//   exp(cara L(u)) = u^-M * integral to u of M s^(M-1) exp(cara B(s)) ds,
//
// where M is `rate`. With no risk aversion, L is that weighted mean of B.
// Writes L(0), L(1/n), ..., L(1) to `type`.
void closed_form_types(Span<double> sorted, double rate, double cara,
                       double* type, const Workers& workers);

// Writes the type of each bid to `out`, given `type` at the levels 1/n to 1. A
// run of equal bids all take that of its last.
void types_of_bids(Span<double> sorted, const double* type, double* out);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_ESTIMATE_HAZARD_HAZARD_H_
