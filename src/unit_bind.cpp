// The bindings, compiled as one. Makevars says why.

#include "bind_curve.cpp"
#include "bind_fit.cpp"
#include "bind_hazard.cpp"
#include "bind_indicators.cpp"
#include "bind_infer.cpp"
#include "bind_interdependent.cpp"
#include "bind_kernel.cpp"
#include "bind_ml.cpp"
#include "bind_regression.cpp"
#include "bind_response.cpp"
#include "bind_simulate.cpp"
