// The parts of the core that use Eigen, which is slow to compile.

#include "core/indicators.cpp"
#include "core/linear_algebra.cpp"
