// The proposal of importance sampling: a mixture of multivariate t distributions, summed over the
// images of a point under a model's symmetries.
#pragma once

#include "math/dense.h"
#include "pass/block.h"
#include "pass/tasks.h"
#include "spec/reader.h"

namespace emlaplace {

class Proposal {
 public:
  // For points of `size` elements.
  Proposal(Reader& spec, Index size);

  // For points in columns: the logarithm of the sum over the symmetries, or with `apart` a column
  // of logarithms for each symmetry.
  Matrix log_density(const Matrix& points, bool apart, const Workers& workers) const;

  // The statistics of a weighted EM step, in a column for each part. With r for each point's weight
  // times the part's density at an image, they are the sums of r and of its square, and then the
  // moments of kernels.h, which are weighted by r times the t's expected scale.
  Matrix statistics(const Matrix& points, const double* log_weights, const Workers& workers) const;

 private:
  struct Part {
    const double* centre;
    const double* whitener;  // row-major and lower triangular
    double log_constant;
  };
  struct Workspace {
    Buffer points;
    Buffer image;
    Buffer wrapped;
    Buffer work;
    Buffer columns;
  };

  const double* load(const Matrix& points, Rows rows, Workspace& space) const;
  const double* image(const double* points, Index map, Index n, Workspace& space) const;
  // Writes 1 + the squared distance / df, and the log-density. Returns the image, with its angles
  // on the turn that is nearest to the part's centre.
  const double* evaluate(const Part& part, const double* image, Index n, double* spread,
                         double* logs, Workspace& space) const;

  Index size_;
  double df_;
  std::vector<bool> angles_;
  std::vector<Part> parts_;
  Index maps_;
  // For each symmetry, an element of the image is sign (plus - minus). Element `size` is zero.
  std::vector<Index> plus_;
  std::vector<Index> minus_;
  const double* sign_;
};

}  // namespace emlaplace
