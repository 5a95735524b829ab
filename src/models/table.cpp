// Every kind of model that the core knows.
#include "models/table.h"

#include "models/composed_model.h"
#include "models/differenced_model.h"
#include "models/pooled_model.h"
#include "models/state_space.h"
#include "models/user_model.h"

namespace emlaplace {
namespace {

template <class M>
ModelMaker read(Reader& reader) {
  return [spec = std::make_shared<const typename M::Spec>(reader)](const Workers& workers) {
    return std::make_unique<M>(*spec, workers);
  };
}

}  // namespace

ModelMaker read_model(Reader& spec) {
  const Reader::Options<ModelMaker (*)(Reader&)> models = {
      {"composed", read<ComposedModel>}, {"differenced", read<DifferencedModel>},
      {"pool", read<PooledModel>},       {"state_space", read<StateSpaceModel>},
      {"user", read<UserModel>},
  };
  return spec.choice("type", models)(spec);
}

}  // namespace emlaplace
