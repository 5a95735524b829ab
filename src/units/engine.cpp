// Compiles engine/ as one unit.
#include "engine/explorer.cpp"
#include "engine/optimise.cpp"
#include "engine/search.cpp"
#include "engine/search_climbs.cpp"
#include "engine/search_finish.cpp"
#include "engine/search_persistence.cpp"
#include "engine/variants.cpp"
