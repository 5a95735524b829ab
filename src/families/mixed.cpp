#include "families/mixed.h"

#include "families/mixed_group.h"
#include "pass/units.h"

namespace emlaplace {

Mixed::Spec::Spec(Reader& spec, Shape shape)
    : starts(read_starts(spec, spec.count("rows", 1), shape.rows)),
      y(spec.columns("y", starts.back())[0]),
      design(spec, starts.back()),
      z(spec.columns("z", starts.back())),
      noise(spec.list("noise", [&](Reader& own) { return Predictor(own, starts.back()); })),
      floor(spec.number("floor")),
      origin(spec.reals("origin", design.size())),
      correlated(spec.flag("correlated")),
      guard(spec) {}

Index Mixed::Spec::width() const {
  return design.size() + noise.size() + z.size() + (correlated ? pairs(z.size()) : 0);
}

Mixed::Mixed(const Spec& spec, const Setting& setting)
    : QuadraticFamily(setting, spec.width(), spec.noise.varies() ? 1 : 0),
      spec_(spec),
      p_(spec.design.size()),
      m_(spec.noise.size()),
      q_(spec.z.size()),
      side_(p_ + q_ + 1),
      padded_(setting.rows + Pack::kSize),
      products_(spec.noise.varies() ? 0 : padded_ * (side_ * side_ + 1), 0.0),
      rows_(spec.noise.varies() ? spec.starts.back() * row_width() : 0, 0.0) {
  Buffer buffer;
  double* x = buffer.columns(row_width());
  double* e = x + (side_ - 1) * kStride;
  double* offset = x + (side_ + m_) * kStride;
  std::fill_n(offset + kStride, kStride, 1.0);
  const Reals zeros(m_, 0.0);
  const Rows all{0, spec.starts.back()};
  for (Index b = 0, group = 0; b < all.blocks(); ++b) {
    const Rows rows = all.block(b);
    spec.design.predict(rows, spec.design.load(rows, x), spec.origin, e);
    spec.z.load(rows, x + p_ * kStride);
    spec.noise.predict(rows, spec.noise.load(rows, e + kStride), zeros.data(), offset);
    for (Index t = 0; t < rows.count; ++t) {
      if (rows.first + t == spec.starts[group + 1]) ++group;
      e[t] = spec.y[rows.first + t] - e[t];
      if (!std::isnan(e[t])) keep_row(group, rows.first + t, x + t);
    }
  }
  repeats_.assign(padded_, 0);
  if (!spec.noise.varies()) find_repeats();
}

void Mixed::find_repeats() {
  std::fill(repeats_.begin() + Pack::kSize, repeats_.end(), 1);
  for (Index entry = 0; entry <= side_ * side_; ++entry) {
    if (entry % side_ == side_ - 1 || entry / side_ == side_ - 1) continue;
    const double* own = products(entry);
    for (Index group = Pack::kSize; group < padded_; ++group) {
      if (own[group] != own[group - Pack::kSize]) repeats_[group] = 0;
    }
  }
}

void Mixed::keep_row(Index group, Index row, const double* columns) {
  if (spec_.noise.varies()) {
    for (Index j = 0; j < row_width(); ++j) rows_[row * row_width() + j] = columns[j * kStride];
    return;
  }
  double* own = &products_[group];
  for (Index i = 0; i < side_; ++i) {
    for (Index j = 0; j < side_; ++j, own += padded_)
      *own += columns[i * kStride] * columns[j * kStride];
  }
  ++*own;
}

double Mixed::log_precision(const double* at) const {
  const double least = spec_.noise.range(at + p_, spec_.y, spec_.starts.back()).first;
  return -2 * (spec_.noise.varies() ? std::max(least, spec_.floor) : least);
}

template <class Visit>
void Mixed::each_pack(Rows groups, Index c, Visit visit) const {
  Group<Pack> group(*this, {raw(c), raw(c) + width()});
  for (Index t = 0; t < groups.count; t += Pack::kSize) {
    group.read(groups.first + t);
    visit(group, t);
  }
}

void Mixed::add_log_density(Rows groups, double* out, Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, out += kStride) {
    each_pack(groups, c, [&](Group<Pack>& group, Index t) {
      (Pack::load(out + t) + group.log_density()).store(out + t);
    });
  }
}

void Mixed::accumulate(Rows groups, const double* r, double* statistics,
                       Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
    std::vector<Pack> sums(statistics_width(), 0.0);
    Pack alike = 0.0;  // the weight of the packs that have this one's information
    each_pack(groups, c, [&](Group<Pack>& group, Index t) {
      const Pack weight = Pack::load(r + t);
      group.add_gradient(weight, sums.data());
      alike += weight;
      const Index next = t + Pack::kSize;
      if (next >= groups.count || !group.repeats(groups.first + next)) {
        group.subtract_information(std::exchange(alike, 0.0), &sums[width()]);
      }
      sums.back() += weight * group.rows();
      if (spec_.noise.varies()) sums[statistics_width() - 2] += group.withheld();
    });
    for (Index j = 0; j < statistics_width(); ++j) statistics[j] += sums[j].sum();
  }
}

void Mixed::scores(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  std::fill_n(out, width() * kStride, 0.0);
  std::vector<Pack> score;
  each_pack(groups, c, [&](Group<Pack>& group, Index t) {
    score.assign(width(), 0.0);
    group.add_gradient(1.0, score.data());
    for (Index j = 0; j < width(); ++j) score[j].store(out + j * kStride + t);
  });
}

void Mixed::add_hidden_curvature(Rows groups, const double* r, const double* direction, double* out,
                                 Scratch& scratch) const {
  using Duals = std::vector<DualOf<Pack>>;
  Reals statistics(k() * statistics_width(), 0.0);
  accumulate(groups, r, statistics.data(), scratch);
  for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
    std::vector<Dual> moved(width()), assumed(width());
    Duals packed(width()), exact(width());
    for (Index j = 0; j < width(); ++j) {
      moved[j] = {raw(c)[j], direction[j]};
      packed[j] = {raw(c)[j], direction[j]};
    }
    Group<DualOf<Pack>> group(*this, packed);
    for (Index t = 0; t < groups.count; t += Pack::kSize) {
      group.read(groups.first + t);
      group.add_gradient({Pack::load(r + t), 0.0}, exact.data());
    }
    gradient(c, moved.data(), &statistics[c * statistics_width()], assumed.data());
    for (Index j = 0; j < width(); ++j) out[j] += exact[j].derivative.sum() - assumed[j].derivative;
  }
}

void Mixed::hidden_means(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  each_pack(groups, c, [&](const Group<Pack>& group, Index t) {
    for (Index a = 0; a < q_; ++a) {
      group.effects()[a].store(out + a * kStride + t);
      for (Index b = 0; b < q_; ++b)
        group.covariance(a, b).store(out + ((1 + a) * q_ + b) * kStride + t);
    }
  });
}

bool Mixed::collapsed(const double* at) const {
  for (Index c = 0; c < k(); ++c) {
    if (spec_.guard.collapsed(log_precision(at + c * width()))) return true;
  }
  return false;
}

// Rows whose noise has reached its floor with nothing to stand in for it are fitted exactly.
bool Mixed::spurious(const double* statistics) const {
  std::vector<Guard::Component> components;
  for (Index c = 0; c < k(); ++c) {
    if (spec_.noise.varies() && statistics[(c + 1) * statistics_width() - 2] > 1e-3) return true;
    components.push_back(
        {statistics[(c + 1) * statistics_width() - 1], 0, exp(-log_precision(raw(c)))});
  }
  return spec_.guard.spurious(components, p_);
}

}  // namespace emlaplace
