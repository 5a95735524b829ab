// The second derivatives of a composed model.
#include "models/composed_model.h"

namespace emlaplace {

namespace {

// Sets of lanes in one pass over the data.
constexpr Index kMostSets = 4;
constexpr Index kWidestBlock = 200;

// Where direction v keeps raw parameter j.
Index place(Index v, Index j, Index step) { return v / kLanes * step + j * kLanes + v % kLanes; }

}  // namespace

Vector ComposedModel::complete_times(const Vector& theta, const Reals& statistics,
                                     const double* direction) const {
  monitor_.check();
  ++complete_products_;
  const std::vector<Dual> raw = map().expand_along(theta.data(), direction);
  std::vector<Dual> derivatives = raw_gradient(raw, statistics);
  const std::vector<Dual> gradient = map().pull_back(raw, derivatives);
  Vector out(size());
  for (Index i = 0; i < size(); ++i) out[i] = -gradient[i].derivative;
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

Model::Preconditioner ComposedModel::preconditioner(const Point& point) {
  const auto wide = [](const Group& group) { return length(group.members) > kWidestBlock; };
  if (std::any_of(groups_.begin(), groups_.end(), wide)) return Model::preconditioner(point);
  at(point.theta);
  const Vector magnitude = magnitudes(point.theta);
  std::vector<Matrix> blocks = complete_blocks(point.theta, point.statistics, groups_);
  for (Index g = 0; g < length(groups_); ++g) {
    const Vector ridge = gather(magnitude, groups_[g].members).cwiseAbs2().cwiseInverse();
    blocks[g].diagonal() += 1e-4 * ridge;
    const auto root = inverse_root(blocks[g]);
    blocks[g] =
        root ? multiply(*root, root->transpose()) : Matrix(ridge.cwiseInverse().asDiagonal());
  }
  return [this, blocks](const Vector& x) {
    Vector out(size());
    for (Index g = 0; g < length(groups_); ++g) {
      const std::vector<Index>& members = groups_[g].members;
      const Vector own = multiply(blocks[g], gather(x, members));
      for (Index i = 0; i < own.size(); ++i) out[members[i]] = own[i];
    }
    return out;
  };
}

void ComposedModel::each_pass(const Vector& theta, const Matrix& directions,
                              const std::function<void(Lanes, Index, Index)>& use) const {
  const Index step = map().raw_size() * kLanes;
  for (Index first = 0; first < directions.cols(); first += kMostSets * kLanes) {
    const Index count = std::min(kMostSets * kLanes, directions.cols() - first);
    const Index sets = whole_lanes(count) / kLanes;
    Reals lanes(sets * step, 0.0);
    for (Index v = 0; v < count; ++v) {
      const std::vector<Dual> raw =
          map().expand_along(theta.data(), directions.col(first + v).data());
      for (Index j = 0; j < length(raw); ++j) lanes[place(v, j, step)] = raw[j].derivative;
    }
    use({lanes.data(), sets, step}, first, count);
  }
}

Matrix ComposedModel::missing_times(const Vector& theta, const Matrix& directions) {
  Matrix out(size(), directions.cols());
  Reals change(map().raw_size());
  const std::vector<SparseVector> roots = prior_.missing_roots(raw_);
  each_pass(theta, directions, [&](Lanes lanes, Index first, Index count) {
    const Reals products = structure_->missing_products(lanes);
    for (Index v = 0; v < count; ++v) {
      for (Index j = 0; j < length(change); ++j) change[j] = products[place(v, j, lanes.step)];
      for (const SparseVector& root : roots) {
        double along = 0;
        for (const auto& [j, value] : root) along += value * lanes.data[place(v, j, lanes.step)];
        for (const auto& [j, value] : root) change[j] += value * along;
      }
      out.col(first + v) = to_vector(map().pull_back(raw_, change));
    }
  });
  return out;
}

Matrix ComposedModel::row_scores(const Vector& theta, const Matrix& directions) {
  Matrix out = Matrix::Zero(at(theta).rows(), whole_lanes(directions.cols()));
  each_pass(theta, directions, [&](Lanes lanes, Index first, Index /*count*/) {
    structure_->row_scores(lanes, out.col(first).data());
  });
  return out.leftCols(directions.cols());
}

Matrix ComposedModel::missing_information(const Vector& theta) {
  const Index raw_size = map().raw_size();
  // Where many raw parameters are copies, products in the few free ones are cheaper.
  if (raw_size > 4 * size() || !structure_->has_missing_information()) {
    return missing_times(theta, Matrix::Identity(size(), size()));
  }
  Reals whole = structure_->missing_information();
  for (const SparseVector& root : prior_.missing_roots(raw_)) {
    monitor_.check();
    for (const auto& [i, first] : root) {
      for (const auto& [j, second] : root) whole[i * raw_size + j] += first * second;
    }
  }
  const auto pull_columns = [&](const double* columns, Index count) {
    Matrix out(count, size());
    for (Index j = 0; j < count; ++j) {
      monitor_.check();
      Reals column(columns + j * raw_size, columns + (j + 1) * raw_size);
      out.row(j) = to_vector(map().pull_back(raw_, column));
    }
    return out;
  };
  return pull_columns(pull_columns(whole.data(), raw_size).data(), size());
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
