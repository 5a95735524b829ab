#include "structures/structure.h"

#include "latent/known.h"

namespace emlaplace {

void Labels::fill(Rows rows, Index k, const double* w, double* r) const {
  for (Index c = 0; c < k; ++c) {
    for (Index t = 0; t < rows.padded(); ++t) {
      r[c * kStride + t] = w[t] * (smoothing + (t < rows.count ? share(rows.first + t, c) : 0));
    }
  }
}

StructureSpec::StructureSpec(Reader& spec, Index raw_size)
    : shape{spec.count("rows", 1), spec.count("k", 1, raw_size)},
      weights(spec.weights("weights", shape.rows)),
      responses(spec.lists("responses", [&](Reader& part) {
        return PartSpec(part, shape, raw_size, read_family);
      })) {
  if (spec.has("known")) {
    responses.emplace_back(
        shape, 0, spec.list("known", [&](Reader& own) { return read_as<Known>(own, shape); }));
  }
}

Structure::Structure(Shape shape, const double* weights, const Prior& prior, const Workers& workers)
    : rows_(shape.rows), k_(shape.k), weights_(weights), prior_(prior), workers_(workers) {}

Product Structure::add_parts(const std::vector<PartSpec>& specs, Index memory) {
  std::vector<const Part*> added;
  for (const PartSpec& spec : specs) {
    Part& part = parts_.emplace_back(spec.build(prior_, memory));
    part.first_statistic = statistics_size_;
    statistics_size_ += part.family->k() * part.family->statistics_width();
    added.push_back(&part);
  }
  return Product(added);
}

void Structure::check_ownership() const {
  std::vector<int> owners(raw_size(), 0);
  for (const Part& part : parts_) {
    for (Index j = 0; j < part.owned(); ++j) ++owners[part.first + j];
  }
  if (std::count(owners.begin(), owners.end(), 1) != raw_size()) {
    throw std::invalid_argument("the parts overlap, or leave out a parameter");
  }
}

void Structure::set(const double* raw) {
  for (const Part& part : parts_) part.family->set(raw + part.first);
}

double* Structure::load_weights(Rows rows, Buffer& buffer) const {
  double* w = buffer.columns(1);
  if (weights_ != nullptr) {
    std::copy_n(weights_ + rows.first, rows.count, w);
  } else {
    std::fill_n(w, rows.count, 1.0);
  }
  std::fill(w + rows.count, w + rows.padded(), 0.0);
  return w;
}

void Structure::write_columns(const double* columns, Rows rows, double* matrix) const {
  for (Index c = 0; matrix != nullptr && c < k_; ++c) {
    std::copy_n(columns + c * kStride, rows.count, matrix + c * rows_ + rows.first);
  }
}

void Structure::add_mean_lanes(const double* p, const double* lanes, Index set, Index t,
                               double* out) const {
  for (Index lane = 0; lane < kLanes; ++lane) {
    double& mean = out[(set * kLanes + lane) * rows_ + t];
    for (Index c = 0; c < k_; ++c) {
      if (p[c * kStride] > 0) mean += p[c * kStride] * lanes[c * kLaneStride + lane];
    }
  }
}

Index Structure::task_rows() const {
  return kBlock * std::clamp<Index>(rows_ / kBlock / 64, 4, 128);
}

Workers Structure::workers(double work) const {
  constexpr double kWorthAThread = 1e6;
  const double worth = std::max(1.0, work * static_cast<double>(rows_) / kWorthAThread);
  return {std::min(workers_.threads, static_cast<Index>(std::min(worth, 1e6))), workers_.monitor};
}

}  // namespace emlaplace
