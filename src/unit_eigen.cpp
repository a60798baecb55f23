// The parts of the core that use Eigen, which is slow to compile.

#include "core/indicators.cpp"
#include "core/linear_algebra.cpp"
#include "core/ml_average.cpp"
#include "core/ml_cells.cpp"
#include "core/ml_curve.cpp"
#include "core/ml_factor.cpp"
#include "core/ml_heterogeneity.cpp"
#include "core/ml_lattice.cpp"
#include "core/ml_posterior.cpp"
#include "core/ml_scoring.cpp"
