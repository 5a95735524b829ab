#include "models/composed_model.h"

namespace emlaplace {
namespace {

std::vector<ComposedModel::Group> read_groups(Reader& spec, Index size) {
  using M = ComposedModel;
  std::vector<M::Group> groups;
  for (const M::Step step : spec.choices<M::Step>("method", Reader::kAnySize,
                                                  {{"closed", M::kClosed},
                                                   {"newton", M::kOneNewton},
                                                   {"refine", M::kRefine},
                                                   {"constrained", M::kConstrained}})) {
    groups.push_back({{}, step});
  }
  const std::vector<Index> group = spec.indices("group", size, length(groups));
  for (Index i = 0; i < size; ++i) groups[group[i]].members.push_back(i);
  return groups;
}

}  // namespace

ComposedModel::Spec::Spec(Reader& spec)
    : parameters(read_parameters(spec)),
      prior(spec.list("prior", [&](Reader& own) { return Prior(own, parameters.map.raw_size()); })),
      structure(
          spec.list("structure",
                    [&](Reader& own) { return read_structure(own, parameters.map.raw_size()); })),
      groups(spec.list("m_step",
                       [&](Reader& own) { return read_groups(own, parameters.map.size()); })),
      metric_cap(spec.number_or("metric_cap", kInfinity)) {
  if (spec.has("sharing")) {
    sharing = spec.list("sharing", [&](Reader& own) {
      return Sharing{own.indices("leads", Reader::kAnySize, own.size("leads")),
                     own.indices("first", 1, parameters.map.raw_size())[0]};
    });
  }
  if (spec.has("start")) {
    start = spec.list("start", [&](Reader& own) { return StartSpec(own, parameters.map.size()); });
  }
}

ComposedModel::ComposedModel(const Spec& spec, const Workers& workers)
    : MappedModel(spec.parameters),
      spec_(spec),
      monitor_(*workers.monitor),
      prior_(spec.prior),
      structure_(spec.structure(prior_, workers)),
      groups_(spec.groups) {
  if (spec.start && (spec.start->partition.shape.rows != structure_->rows() ||
                     spec.start->partition.shape.k != structure_->k())) {
    throw std::invalid_argument("the starts are for other data");
  }
}

Work ComposedModel::work() const {
  const double rows = structure_->all_rows();
  double fixed = 0;
  for (const Part& part : structure_->parts()) fixed += part.family->fixed_work();
  return {rows * structure_->step_work(), rows * structure_->hessian_work(size()), fixed};
}

Structure& ComposedModel::at(const Vector& theta) {
  raw_ = map().expand(theta.data());
  prior_.set(raw_);
  structure_->set(raw_.data());
  return *structure_;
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

double ComposedModel::log_prior() const {
  double sum = prior_.log_density(raw_);
  for (const Part& part : structure_->parts()) sum += part.family->log_joint_prior();
  return sum;
}

Point ComposedModel::slope(const Vector& theta) {
  Point point = slope_from(theta, at(theta).statistics());
  point.statistics = point.raw_gradient = Reals();
  return point;
}

Point ComposedModel::slope_from(const Vector& theta, Reals statistics) const {
  Point point;
  point.theta = theta;
  point.statistics = std::move(statistics);
  point.log_likelihood = point.statistics[0];
  point.objective = point.log_likelihood + log_prior();
  point.raw_gradient = raw_gradient(raw_, point.statistics);
  point.gradient = to_vector(map().pull_back(raw_, point.raw_gradient));
  return point;
}

Point ComposedModel::finish_evaluation(const Vector& theta, Reals statistics) const {
  Point point = slope_from(theta, std::move(statistics));
  constexpr double kDualWork =
      300;  // for each raw parameter, in a product with the complete information
  const double before = complete_products_;
  point.update = point.valid() ? m_step(theta, point.statistics) : theta;
  point.toil = (complete_products_ - before) * kDualWork * static_cast<double>(raw_.size());
  point.collapsed = collapsed(point.update);
  return point;
}

bool ComposedModel::spurious(const Point& point) {
  const std::deque<Part>& parts = at(point.theta).parts();
  return std::any_of(parts.begin(), parts.end(), [&](const Part& part) {
    return part.family->spurious(point.statistics.data() + part.first_statistic);
  });
}

}  // namespace emlaplace
