#include "models/composed_model.h"

#include "math/random.h"
#include "structures/partition.h"

namespace emlaplace {
namespace {

// Sets of lanes in one pass over the data.
constexpr Index kMostSets = 4;

}  // namespace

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
  const auto rows = static_cast<double>(structure_->rows());
  return {rows * structure_->step_work(), rows * structure_->hessian_work(size())};
}

Structure& ComposedModel::at(const Vector& theta) {
  raw_ = map().expand(theta.data());
  for (const Part& part : structure_->parts()) part.family->set(raw_.data() + part.first);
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
  for (Index round = 0; round < rounds; ++round) {
    Vector next = m_step(theta, at(theta).statistics(labels));
    if (collapsed(next)) break;
    // A partial step may leave the range of a link.
    for (Index halving = 0; !exact && halving < 20; ++halving) {
      if (!std::isnan(at(next).log_likelihood())) break;
      next = (theta + next) / 2;
    }
    theta = next;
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

Vector ComposedModel::gradient(const Vector& theta, const Reals& statistics) const {
  const Reals raw = map().expand(theta.data());
  Reals slopes = raw_gradient(raw, statistics);
  return to_vector(map().pull_back(raw, slopes));
}

Point ComposedModel::visit(const Vector& theta) {
  return finish_visit(theta, at(theta).statistics());
}

Point ComposedModel::visit_hard(const Vector& theta) {
  return finish_visit(theta, at(theta).hard_statistics());
}

double ComposedModel::yardstick_cap() const {
  return spec_.has("yardstick_cap") ? spec_["yardstick_cap"].number() : Model::yardstick_cap();
}

double ComposedModel::log_prior() const {
  double sum = prior_.log_density(raw_);
  for (const Part& part : structure_->parts()) sum += part.family->log_joint_prior();
  return sum;
}

Point ComposedModel::finish_visit(const Vector& theta, Reals statistics) const {
  Point point;
  point.theta = theta;
  point.statistics = std::move(statistics);
  point.log_likelihood = point.statistics[0];
  point.objective = point.log_likelihood + log_prior();
  point.slopes = raw_gradient(raw_, point.statistics);
  point.gradient = to_vector(map().pull_back(raw_, point.slopes));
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

Vector ComposedModel::complete_times(const Vector& theta, const Reals& statistics,
                                     const double* direction) const {
  monitor_.check();
  const std::vector<Dual> raw = map().expand_along(theta.data(), direction);
  std::vector<Dual> slopes = raw_gradient(raw, statistics);
  const std::vector<Dual> gradient = map().pull_back(raw, slopes);
  Vector out(size());
  for (Index i = 0; i < size(); ++i) out[i] = -gradient[i].slope;
  return out;
}

// The groups do not interact, so one direction gives a column of each.
std::vector<Matrix> ComposedModel::complete_blocks(const Vector& theta, const Reals& statistics,
                                                   const std::vector<Group>& groups) const {
  std::vector<Matrix> blocks;
  Index widest = 0;
  for (const Group& group : groups) {
    blocks.emplace_back(length(group.members), length(group.members));
    widest = std::max(widest, length(group.members));
  }
  for (Index j = 0; j < widest; ++j) {
    Vector direction = Vector::Zero(size());
    for (const Group& group : groups) {
      if (j < length(group.members)) direction[group.members[j]] = 1;
    }
    const Vector column = complete_times(theta, statistics, direction.data());
    for (Index g = 0; g < length(groups); ++g) {
      for (Index i = j; i < length(groups[g].members); ++i) {
        blocks[g](i, j) = blocks[g](j, i) = column[groups[g].members[i]];
      }
    }
  }
  return blocks;
}

Matrix ComposedModel::missing_times(const Vector& theta, const Matrix& directions) {
  const Index step = map().raw_size() * kLanes;
  Matrix out(size(), directions.cols());
  Reals change(map().raw_size());
  for (Index first = 0; first < directions.cols(); first += kMostSets * kLanes) {
    const Index count = std::min(kMostSets * kLanes, directions.cols() - first);
    const Index sets = (count + kLanes - 1) / kLanes;
    const auto place = [&](Index v, Index j) {
      return v / kLanes * step + j * kLanes + v % kLanes;
    };
    Reals lanes(sets * step, 0.0);
    for (Index v = 0; v < count; ++v) {
      const std::vector<Dual> raw =
          map().expand_along(theta.data(), directions.col(first + v).data());
      for (Index j = 0; j < length(raw); ++j) lanes[place(v, j)] = raw[j].slope;
    }
    const Reals products = structure_->missing_products({lanes.data(), sets, step});
    for (Index v = 0; v < count; ++v) {
      for (Index j = 0; j < length(change); ++j) change[j] = products[place(v, j)];
      out.col(first + v) = to_vector(map().pull_back(raw_, change));
    }
  }
  return out;
}

Matrix ComposedModel::missing_information(const Vector& theta) {
  const Index raw_size = map().raw_size();
  // Where many raw parameters are copies, products in the few free ones are cheaper.
  const auto whole = raw_size <= 4 * size() ? structure_->missing_information() : std::nullopt;
  if (!whole) return missing_times(theta, Matrix::Identity(size(), size()));
  const auto pull_columns = [&](const double* columns, Index count) {
    Matrix out(count, size());
    for (Index j = 0; j < count; ++j) {
      Reals column(columns + j * raw_size, columns + (j + 1) * raw_size);
      out.row(j) = to_vector(map().pull_back(raw_, column));
    }
    return out;
  };
  return pull_columns(pull_columns(whole->data(), raw_size).data(), size());
}

Information ComposedModel::information(const Point& point) {
  at(point.theta);
  Information out{Matrix::Zero(size(), size()), missing_information(point.theta)};
  const std::vector<Matrix> blocks = complete_blocks(point.theta, point.statistics, groups_);
  for (Index g = 0; g < length(groups_); ++g) {
    const std::vector<Index>& members = groups_[g].members;
    for (Index j = 0; j < length(members); ++j) {
      for (Index i = 0; i < length(members); ++i) {
        out.complete(members[i], members[j]) = blocks[g](i, j);
      }
    }
  }
  out.observed = (out.complete - 0.5 * (out.observed + out.observed.transpose())).eval();
  return out;
}

Matrix ComposedModel::information_times(const Point& point, const Matrix& directions) {
  at(point.theta);
  Matrix out = -missing_times(point.theta, directions);
  for (Index v = 0; v < directions.cols(); ++v) {
    out.col(v) += complete_times(point.theta, point.statistics, directions.col(v).data());
  }
  return out;
}

}  // namespace emlaplace
