// Every structure that the core knows.
#include "structures/chain.h"
#include "structures/long_chain.h"
#include "structures/mixture.h"
#include "structures/remote.h"

namespace emlaplace {
namespace {

template <class S>
StructureMaker read(Reader& reader, Index raw_size) {
  return [spec = typename S::Spec(reader, raw_size)](const Prior& prior, const Workers& workers) {
    return std::make_unique<S>(spec, prior, workers);
  };
}

}  // namespace

StructureMaker read_structure(Reader& spec, Index raw_size) {
  const Reader::Options<StructureMaker (*)(Reader&, Index)> structures = {
      {"chain", read<Chain>},
      {"long_chain", read<LongChain>},
      {"mixture", read<Mixture>},
      {"remote", read<Remote>},
  };
  return spec.choice("type", structures)(spec, raw_size);
}

}  // namespace emlaplace
