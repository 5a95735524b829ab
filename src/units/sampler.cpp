// Compiles sampler/ as one unit.
#include "sampler/nuts.cpp"
#include "sampler/proposal.cpp"
#include "sampler/sample.cpp"
