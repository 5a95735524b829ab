// Compiles the bindings as one unit.
#include "bindings.cpp"

#include "bind_blocks.cpp"
#include "bind_data.cpp"
#include "bind_engine.cpp"
#include "bind_model.cpp"
#include "bind_parameters.cpp"
#include "bind_parts.cpp"
#include "bind_sampler.cpp"
#include "bind_series.cpp"
#include "bind_shards.cpp"
#include "bind_uncertainty.cpp"
#include "bind_views.cpp"
