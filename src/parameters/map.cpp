#include "parameters/map.h"

#include <algorithm>

namespace emlaplace {
namespace {

// Below this logarithm a probability is exactly zero.
constexpr double kLogZero = -745;

}  // namespace

CorrelationPlace read_place(Reader& spec, Index raw_size) {
  const Index d = spec.count("size", 2, raw_size + 1);
  return {d, spec.indices("first", 1, raw_size - pairs(d) + 1)[0]};
}

ParameterMap::ParameterMap(Reader& spec)
    : size_(spec.count("size", 0, spec.size("free"))),
      free_(spec.indices_or_none("free", Reader::kAnySize, size_)),
      simplex_of_(spec.indices_or_none("simplex", raw_size(), spec.size("baseline"))),
      fixed_(spec.reals("fixed", raw_size())) {
  if (spec.has("direct")) {
    direct_ = spec.lists("direct", [&](Reader& own) { return read_place(own, raw_size()); });
  }
  const std::vector<Index> baselines = spec.indices("baseline", Reader::kAnySize, raw_size());
  const double* log_mass = spec.reals("log_mass", length(baselines));
  for (Index s = 0; s < length(baselines); ++s) {
    spec.require(simplex_of_[baselines[s]] == s, "baseline", "is not in its simplex");
    simplexes_.push_back({{}, baselines[s], log_mass[s]});
  }
  links_ = spec.lists("links", [&](Reader& own) {
    const std::vector<Index> from = own.indices("from", Reader::kAnySize, raw_size());
    return Link{own.indices("at", 1, raw_size())[0], own.number("constant"), from,
                own.reals("times", length(from))};
  });
  std::vector<bool> used(size_, false);
  for (Index j = 0; j < raw_size(); ++j) {
    if (free_[j] >= 0) used[free_[j]] = true;
    if (simplex_of_[j] >= 0) simplexes_[simplex_of_[j]].members.push_back(j);
  }
  spec.require(std::count(used.begin(), used.end(), false) == 0, "free", "leaves a gap in theta");
}

Index ParameterMap::anchor(Index raw, const Reals& at) const {
  if (free_[raw] >= 0 || simplex_of_[raw] < 0) return free_[raw];
  // A vanished baseline leaves only the differences of the others: hold the largest of them.
  const std::vector<Index>& members = simplexes_[simplex_of_[raw]].members;
  return free_[*std::max_element(members.begin(), members.end(),
                                 [&](Index a, Index b) { return at[a] < at[b]; })];
}

template <class T>
std::vector<T> ParameterMap::expand(const T* theta) const {
  std::vector<T> raw(free_.size());
  for (Index j = 0; j < raw_size(); ++j) raw[j] = free_[j] >= 0 ? theta[free_[j]] : T(fixed_[j]);
  for (const Link& link : links_) {
    raw[link.raw] = link.constant;
    for (Index i = 0; i < length(link.from); ++i)
      raw[link.raw] += link.times[i] * raw[link.from[i]];
  }
  for (const auto& [d, first] : direct_) from_direct_numbers(d, &raw[first]);
  for (const Simplex& simplex : simplexes_) {
    const Index top =
        *std::max_element(simplex.members.begin(), simplex.members.end(),
                          [&](Index a, Index b) { return value_of(raw[a]) < value_of(raw[b]); });
    const T largest = raw[top];
    T rest = 0.0;
    for (const Index j : simplex.members) {
      raw[j] -= largest;
      if (j != top) rest += exp(raw[j]);
    }
    const T shift = simplex.log_mass - log1p(rest);
    for (const Index j : simplex.members) {
      raw[j] = value_of(raw[j]) < kLogZero ? T(-kInfinity) : raw[j] + shift;
    }
  }
  return raw;
}

Reals ParameterMap::contract(Reals raw) const {
  for (const auto& [d, first] : direct_) to_direct_numbers(d, &raw[first]);
  Reals theta(size_);
  // Backwards, so that the first of several equal parameters speaks for all.
  for (Index j = raw_size() - 1; j >= 0; --j) {
    if (free_[j] < 0) continue;
    theta[free_[j]] = raw[j];
    if (simplex_of_[j] >= 0) {
      const double baseline = raw[simplexes_[simplex_of_[j]].baseline];
      theta[free_[j]] = std::max(raw[j], 3 * kLogZero) - std::max(baseline, 3 * kLogZero);
    }
  }
  return theta;
}

template <class T>
std::vector<T> ParameterMap::pull_back(const std::vector<T>& raw, std::vector<T>& gradient) const {
  for (const Simplex& simplex : simplexes_) {
    T total = 0.0;
    for (const Index j : simplex.members) total += gradient[j];
    for (const Index j : simplex.members) gradient[j] -= total * exp(raw[j] - simplex.log_mass);
  }
  for (const auto& [d, first] : direct_) pull_back_direct(d, &raw[first], &gradient[first]);
  std::vector<T> out(size_, T(0.0));
  for (Index j = 0; j < raw_size(); ++j) {
    if (free_[j] >= 0) out[free_[j]] += gradient[j];
  }
  for (const Link& link : links_) {
    for (Index i = 0; i < length(link.from); ++i) {
      if (free_[link.from[i]] >= 0) out[free_[link.from[i]]] += link.times[i] * gradient[link.raw];
    }
  }
  return out;
}

std::vector<Dual> ParameterMap::expand_along(const double* theta, const double* direction) const {
  std::vector<Dual> seeded(size_);
  for (Index i = 0; i < size_; ++i) seeded[i] = Dual(theta[i], direction[i]);
  return expand(seeded.data());
}

template Reals ParameterMap::expand(const double*) const;
template std::vector<Dual> ParameterMap::expand(const Dual*) const;
template Reals ParameterMap::pull_back(const Reals&, Reals&) const;
template std::vector<Dual> ParameterMap::pull_back(const std::vector<Dual>&,
                                                   std::vector<Dual>&) const;

}  // namespace emlaplace
