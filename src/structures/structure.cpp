#include "structures/structure.h"

#include "structures/chain.h"
#include "structures/mixture.h"
#include "structures/remote.h"

namespace emlaplace {

void Labels::fill(Rows rows, Index k, const double* w, double* r) const {
  for (Index c = 0; c < k; ++c) {
    for (Index t = 0; t < rows.padded(); ++t) {
      const bool own = t < rows.count && component[rows.first + t] == c;
      r[c * kStride + t] = w[t] * (smoothing + (own ? 1 : 0));
    }
  }
}

Structure::Structure(const Spec& spec, const Prior& prior, const Workers& workers)
    : spec_(spec),
      rows_(spec["rows"].count()),
      k_(spec["k"].count()),
      raw_size_(length(prior.terms())),
      weights_(spec.has("weights") ? spec["weights"].reals(rows_) : nullptr),
      workers_(workers) {
  for (const Spec& part : spec["parts"].items) {
    const Index first = part["first"].count();
    auto family = make_family(part, {rows_, k_, prior.terms().data() + first});
    if (first + k_ * family->width() > raw_size_) {
      throw std::invalid_argument("a family has more parameters than the table");
    }
    const Index statistics = k_ * family->statistics_width();
    parts_.push_back({std::move(family), first, statistics_size_});
    statistics_size_ += statistics;
  }
}

void Structure::set(const double* raw) {
  raw_ = raw;
  for (const Part& part : parts_) part.family->set(raw + part.first);
}

Product Structure::product(const std::string& role) const {
  std::vector<const Part*> found;
  for (Index p = 0; p < length(parts_); ++p) {
    if (spec_["parts"].items[p]["role"].text == role) found.push_back(&parts_[p]);
  }
  return Product(found);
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

std::unique_ptr<Structure> make_structure(const Spec& spec, const Prior& prior,
                                          const Workers& workers) {
  std::unique_ptr<Structure> local;
  if (spec["structure"].text == "hmm") {
    local = std::make_unique<Chain>(spec, prior, workers);
  } else {
    local = std::make_unique<Mixture>(spec, prior, workers);
  }
  if (!spec.has("remote")) return local;
  return std::make_unique<Remote>(spec, prior, workers, std::move(local));
}

}  // namespace emlaplace
