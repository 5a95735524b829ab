#include "models/composed_model.h"

#include "math/random.h"
#include "structures/partition.h"

namespace emlaplace {
ComposedModel::ComposedModel(const Spec& spec, const Workers& workers)
    : MappedModel(spec["parameters"]),
      spec_(spec),
      monitor_(*workers.monitor),
      prior_(spec["prior"], map().raw_size()),
      structure_(make_structure(spec, prior_, workers)) {
  const int* group = spec["parameters"]["group"].integers(size());
  const int* step = spec["parameters"]["step"].integers(size());
  for (Index i = 0; i < size(); ++i) {
    if (group[i] >= length(groups_)) groups_.resize(group[i] + 1);
    Group& own = groups_.at(group[i]);
    own.members.push_back(i);
    own.step = static_cast<Step>(step[i]);
  }
}

Work ComposedModel::work() const {
  const double rows = structure_->all_rows();
  return {rows * structure_->step_work(), rows * structure_->hessian_work(size())};
}

Structure& ComposedModel::at(const Vector& theta) {
  raw_ = map().expand(theta.data());
  structure_->set(raw_.data());
  return *structure_;
}

Vector ComposedModel::start(Index index, std::uint64_t seed) {
  const Spec& guide = spec_["start"];
  const Labels labels = partition(guide, structure_->rows(), structure_->k(), index, seed);
  Vector theta = Eigen::Map<const Vector>(guide["neutral"].reals(size()), size());
  const bool exact = std::none_of(groups_.begin(), groups_.end(),
                                  [](const Group& group) { return group.step == kOneNewton; });
  if (index > 0 && guide.has("jitter")) {
    Random random(seed);
    const double* jitter = guide["jitter"].reals(size());
    for (Index i = 0; i < size(); ++i) theta[i] += jitter[i] * (2 * random.uniform() - 1);
  }
  const Index rounds = std::max<Index>(guide["rounds"].count(), exact ? 1 : 4);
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

template <class T>
std::vector<T> ComposedModel::raw_gradient(const std::vector<T>& raw,
                                           const Reals& statistics) const {
  std::vector<T> out(raw.size(), T(0.0));
  prior_.add_gradient(raw, out);
  for (const Part& part : structure_->parts()) {
    part.family->add_gradient(raw.data() + part.first, statistics.data() + part.first_statistic,
                              out.data() + part.first);
  }
  return out;
}

template std::vector<Dual> ComposedModel::raw_gradient(const std::vector<Dual>&,
                                                       const Reals&) const;

Vector ComposedModel::gradient(const Vector& theta, const Reals& statistics) const {
  const Reals raw = map().expand(theta.data());
  Reals derivatives = raw_gradient(raw, statistics);
  return to_vector(map().pull_back(raw, derivatives));
}

Point ComposedModel::evaluate(const Vector& theta) {
  return finish_evaluation(theta, at(theta).statistics());
}

Point ComposedModel::evaluate_hard(const Vector& theta) {
  return finish_evaluation(theta, at(theta).hard_statistics());
}

double ComposedModel::objective(const Vector& theta) {
  const double log_likelihood = at(theta).log_likelihood();
  return log_likelihood + log_prior();
}

double ComposedModel::metric_cap() const {
  return spec_.has("metric_cap") ? spec_["metric_cap"].number() : Model::metric_cap();
}

double ComposedModel::log_prior() const {
  double sum = prior_.log_density(raw_);
  for (const Part& part : structure_->parts()) sum += part.family->log_joint_prior();
  return sum;
}

Point ComposedModel::finish_evaluation(const Vector& theta, Reals statistics) const {
  Point point;
  point.theta = theta;
  point.statistics = std::move(statistics);
  point.log_likelihood = point.statistics[0];
  point.objective = point.log_likelihood + log_prior();
  point.raw_gradient = raw_gradient(raw_, point.statistics);
  point.gradient = to_vector(map().pull_back(raw_, point.raw_gradient));
  point.update = point.valid() ? m_step(theta, point.statistics) : theta;
  point.collapsed = collapsed(point.update);
  return point;
}

bool ComposedModel::spurious(const Point& point) {
  const std::vector<Part>& parts = at(point.theta).parts();
  return std::any_of(parts.begin(), parts.end(), [&](const Part& part) {
    return part.family->spurious(point.statistics.data() + part.first_statistic);
  });
}

}  // namespace emlaplace
