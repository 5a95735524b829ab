// Compiles math/ as one unit.
#include "math/dense.cpp"
#include "math/large.cpp"
