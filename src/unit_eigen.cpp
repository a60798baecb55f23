// The parts of the core that use Eigen, which is slow to compile.

#include "core/base/indicators.cpp"
#include "core/base/linear_algebra.cpp"
#include "core/base/penalized.cpp"
#include "core/estimate/ml/average.cpp"
#include "core/estimate/ml/cells.cpp"
#include "core/estimate/ml/curve.cpp"
#include "core/estimate/ml/factor.cpp"
#include "core/estimate/ml/heterogeneity.cpp"
#include "core/estimate/ml/lattice.cpp"
#include "core/estimate/ml/mix.cpp"
#include "core/estimate/ml/posterior.cpp"
#include "core/estimate/ml/scoring.cpp"
