// Compiles laplace/ as one unit.
#include "laplace/curvature.cpp"
#include "laplace/solve.cpp"
