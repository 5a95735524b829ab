// A composed model's starting points: parameters from guesses at the rows' components.
#include "math/random.h"
#include "models/composed_model.h"

namespace emlaplace {

ComposedModel::StartSpec::StartSpec(Reader& spec, Index size)
    : partition(spec, {spec.count("rows", 1), spec.count("k", 1)}),
      neutral(spec.reals("neutral", size)),
      jitter(spec.reals("jitter", size)),
      rounds(spec.count("rounds", 1, 100)),
      least_rows(spec.reals("least_rows", partition.shape.k)),
      serial(spec.flag("serial")),
      symmetric(spec.flag("symmetric")),
      kicks(spec.lists("kicks", [&](Reader& own) {
        const std::vector<Index> at = own.indices("at", Reader::kAnySize, size);
        return Kick{at, own.number("times"), own.reals("plus", length(at))};
      })) {}

const ComposedModel::StartSpec& ComposedModel::guide() const {
  if (!spec_.start) throw std::invalid_argument("the model needs a start");
  return *spec_.start;
}

Vector ComposedModel::start(Index index, std::uint64_t seed) {
  Vector theta = neutral();
  if (index > 0) {
    Random random(seed);
    for (Index i = 0; i < size(); ++i) theta[i] += guide().jitter[i] * (2 * random.uniform() - 1);
  }
  return from_labels(partition(guide().partition, index, seed), theta);
}

Vector ComposedModel::start_from(Reals shares) {
  return from_labels(Rearranger(guide().partition, std::move(shares)).unchanged(), neutral());
}

Vector ComposedModel::from_labels(const Labels& labels, Vector theta) {
  const bool exact = std::none_of(groups_.begin(), groups_.end(),
                                  [](const Group& group) { return group.step == kOneNewton; });
  const Index rounds = std::max<Index>(guide().rounds, exact ? 1 : 4);
  Reals statistics = at(theta).statistics(labels);
  for (Index round = 0; round < rounds; ++round) {
    Vector step = m_step(theta, statistics) - theta;
    if (collapsed(theta + step)) break;
    const double slope = gradient(theta, statistics).dot(step);
    // A partial step may overshoot, or leave the range of a link.
    for (Index halving = 0; round + 1 < rounds || !exact; ++halving, step /= 2) {
      if (halving == 20) return theta;
      statistics = at(theta + step).statistics(labels);
      if (exact || gradient(theta + step, statistics).dot(step) >= -std::abs(slope) - 1e-8) break;
    }
    theta += step;
  }
  return theta;
}

// A small component is no accident if its rows lie far from all others: five standard deviations,
// were they Gaussian.
Index ComposedModel::accidents(const Point& point, double multiple) {
  constexpr double kFar = 10;
  const Rearranger rows(guide().partition, at(point.theta));
  Index count = 0;
  for (Index c = 0; c < structure_->k(); ++c) {
    if (rows.sizes()[c] < multiple * guide().least_rows[c] && !(rows.remoteness()[c] > kFar))
      ++count;
  }
  return count;
}

}  // namespace emlaplace
