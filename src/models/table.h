#pragma once

#include "interface/model.h"
#include "spec/reader.h"

namespace emlaplace {

// Reads the model that the spec's "type" names. The maker must outlive the models that it makes.
ModelMaker read_model(Reader& spec);

}  // namespace emlaplace
