// Compiles engine/ as one unit.
#include "engine/explorer.cpp"
#include "engine/optimise.cpp"
#include "engine/search.cpp"
#include "engine/variants.cpp"
