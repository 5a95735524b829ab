// Diverse first guesses at the rows' components.
#pragma once

#include <cstdint>

#include "structures/structure.h"

namespace emlaplace {

struct PartitionSpec {
  enum class Approach {
    kKMeans,
    kBestColumn,
    kOtherView,
    kSubsets,
    kSlices,
    kRandomCentres,
    kWard
  };

  PartitionSpec(Reader& spec, Shape data);

  Shape shape;
  // Numeric descriptions of the rows, as columns. The first is the main one.
  std::vector<std::vector<const double*>> views;
  std::vector<Approach> approaches;  // to take in turn
  double smoothing;
  Index subset;  // rows enough to estimate a component
  const double* weights;
  std::vector<Index> known;  // empty if no label is known
  // For each component, its class, which is what labels give. If some components have one class,
  // the rows are shared among the classes first, by `class_views` if there are any.
  std::vector<Index> classes;
  std::vector<std::vector<const double*>> class_views;
  // Further columns, along which components may cross or part.
  std::vector<const double*> covariates;
  // If the rows are in the order of time: the first of each sequence, and then their number.
  std::vector<Index> sequences;
  // If the last component is for outliers: each row's rank in how alone it lies, from 0 to 1.
  const double* isolation;

  Index clusters() const { return shape.k - (isolation != nullptr ? 1 : 0); }
};

// Successive values of `index` take different approaches.
Labels partition(const PartitionSpec& spec, Index index, std::uint64_t seed);

}  // namespace emlaplace
