#include "parameters/prior.h"

namespace emlaplace {
namespace {

// The factor L of a correlation matrix, its inverse W, and the matrix's own inverse.
struct Whitened {
  Whitened(const double* numbers, Index d) {
    correlation_factor(numbers, d, factor);
    invert_lower(factor, whitener);
    lower_crossproduct(whitener, inverse);
  }

  Square<double> factor;
  Square<double> whitener;
  Square<double> inverse;
};

// The power of exp(x) that is a term's precision.
double precision_power(const PriorTerm& term) { return term.kind == PriorTerm::kGamma ? 1 : -2; }

}  // namespace

Prior::Prior(Reader& spec, Index size) : Prior(size) {
  constant_ = spec.number("constant");
  spec.lists("terms", [&](Reader& group) {
    const auto kind =
        group.choice<PriorTerm::Kind>("law", {{"normal", PriorTerm::kNormal},
                                              {"dirichlet", PriorTerm::kDirichlet},
                                              {"gamma", PriorTerm::kGamma},
                                              {"inverse_gamma", PriorTerm::kInverseGamma},
                                              {"beta", PriorTerm::kBeta},
                                              {"joint", PriorTerm::kJoint}});
    const std::vector<Index> at = group.indices("at", Reader::kAnySize, size);
    const double* a = group.reals("a", length(at));
    const double* b = group.reals("b", length(at));
    for (Index i = 0; i < length(at); ++i) terms_[at[i]] = {kind, a[i], b[i]};
    if (group.has("size")) {
      const Index d = group.count("size", 1, size);
      for (Index i = 0; i < length(at); i += d) {
        group.require(at[i] + d + pairs(d) <= size, "size", "is too great");
        wisharts_.push_back({d, at[i]});
      }
    }
    return kind;
  });
  if (spec.has("rotations")) {
    rotations_ = spec.lists("rotations", [&](Reader& own) {
      const auto [d, first] = read_place(own, size);
      return Rotation{d, first};
    });
  }
  if (spec.has("determinants")) {
    determinants_ = spec.lists("determinants", [&](Reader& own) {
      return Determinant{read_place(own, size), own.number("power")};
    });
  }
  if (!spec.has("pools")) return;
  pools_ = spec.lists("pools", [&](Reader& own) { return Pool(own, size); });
  for (const PriorTerm& term : terms_) shares_.push_back(term.b);
}

Reals Prior::exposures(const Reals& raw) const {
  Reals out(raw.size(), 0.0);
  for (const Pool& pool : pools_) {
    for (const Index j : pool.at) out[j] = shares_[j] * exp(precision_power(terms_[j]) * raw[j]);
  }
  for (const auto& [d, first] : wisharts_) {
    const Whitened own(raw.data() + first + d, d);
    for (Index i = 0; i < d; ++i) out[first + i] *= own.inverse(i, i);
  }
  return out;
}

Prior::Scale Prior::scale_of(const Pool& pool, const Reals& exposures) {
  double total = 0;
  for (const Index j : pool.at) total += exposures[j];
  return {pool.given(total), total};
}

void Prior::set(const Reals& raw) {
  if (pools_.empty()) return;
  const Reals own = exposures(raw);
  pooled_ = 0;
  for (const Pool& pool : pools_) {
    const Scale scale = scale_of(pool, own);
    for (const Index j : pool.at) terms_[j].b = shares_[j] * scale.mean;
    pooled_ += scale.log_density + scale.mean * scale.total;
  }
}

std::vector<SparseVector> Prior::missing_roots(const Reals& raw) const {
  if (pools_.empty()) return {};
  const Reals own = exposures(raw);
  std::vector<SparseVector> roots(pools_.size());
  std::vector<Index> owner(raw.size(), -1);
  Reals sd;
  for (Index p = 0; p < length(pools_); ++p) {
    sd.push_back(scale_of(pools_[p], own).sd);
    for (const Index j : pools_[p].at) {
      owner[j] = p;
      roots[p].emplace_back(j, sd[p] * precision_power(terms_[j]) * own[j]);
    }
  }
  for (const auto& [d, first] : wisharts_) {
    const auto [factor, whitener, inverse] = Whitened(raw.data() + first + d, d);
    for (Index i = 0; i < d; ++i) {
      const Index p = owner[first + i];
      for (Index row = 1; row < d && p >= 0; ++row) {
        const double weight =
            -2 * sd[p] * own[first + i] * inverse(row, i) / inverse(i, i) * factor(row, row);
        for (Index j = 0; j < row; ++j) {
          roots[p].emplace_back(first + d + pairs(row) + j,
                                weight * (whitener(j, i) - (row == i ? factor(row, j) : 0)));
        }
      }
    }
  }
  return roots;
}

double Prior::log_density(const Reals& raw) const {
  double sum = constant_ + pooled_;
  for (Index j = 0; j < length(raw); ++j) sum += terms_[j](raw[j]);
  for (const Rotation& rotation : rotations_) sum += rotation.log_density(raw);
  for (const Determinant& own : determinants_) sum += own.log_density(raw);
  return sum;
}

}  // namespace emlaplace
