// Compiles parameters/ as one unit.
#include "parameters/boundaries.cpp"
#include "parameters/decomposition.cpp"
#include "parameters/map.cpp"
#include "parameters/natural.cpp"
#include "parameters/prior.cpp"
