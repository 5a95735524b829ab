#include "sampler/proposal.h"

namespace emlaplace {

Proposal::Proposal(Reader& spec, Index size)
    : size_(size),
      df_(spec.number("df")),
      angles_(spec.flags("angles", size)),
      parts_(spec.lists("parts",
                        [&](Reader& own) {
                          return Part{own.reals("centre", size), own.reals("whitener", size * size),
                                      own.number("log_constant")};
                        })),
      maps_(spec.count("maps", 1)),
      plus_(spec.indices("plus", size * maps_, size + 1)),
      minus_(spec.indices("minus", size * maps_, size + 1)),
      sign_(spec.reals("sign", size * maps_)) {}

const double* Proposal::load(const Matrix& points, Rows rows, Workspace& space) const {
  double* out = space.points.zero_columns(size_ + 1);
  for (Index t = 0; t < rows.padded(); ++t) {
    for (Index j = 0; j < size_; ++j)
      out[j * kStride + t] = points(j, std::min(rows.first + t, rows.end() - 1));
  }
  return out;
}

const double* Proposal::image(const double* points, Index map, Index n, Workspace& space) const {
  double* out = space.image.zero_columns(size_);
  for (Index j = 0, at = map * size_; j < size_; ++j, ++at) {
    const double signs[] = {sign_[at], -sign_[at]};
    kernels().add_combinations(signs, 1, 1, points + plus_[at] * kStride, 1, n, out + j * kStride);
    if (minus_[at] == size_) continue;
    kernels().add_combinations(signs + 1, 1, 1, points + minus_[at] * kStride, 1, n,
                               out + j * kStride);
  }
  return out;
}

const double* Proposal::evaluate(const Part& part, const double* image, Index n, double* spread,
                                 double* logs, Workspace& space) const {
  if (std::find(angles_.begin(), angles_.end(), true) != angles_.end()) {
    double* wrapped = space.wrapped.columns(size_);
    std::copy_n(image, size_ * kStride, wrapped);
    for (Index j = 0; j < size_; ++j) {
      for (Index t = j * kStride; angles_[j] && t < j * kStride + n; ++t) {
        wrapped[t] = part.centre[j] + std::remainder(image[t] - part.centre[j], 2 * kPi);
      }
    }
    image = wrapped;
  }
  double* work = space.work.columns(size_ + 1);
  std::fill_n(spread, n, 0.0);
  kernels().add_distance(image, size_, part.centre, part.whitener, 1 / df_, 1, n, work, spread);
  kernels().log(spread, n, work);
  const double power = -0.5 * (df_ + static_cast<double>(size_));
  std::fill_n(logs, n, part.log_constant);
  kernels().add_combinations(&power, 1, 1, work, 1, n, logs);
  return image;
}

Matrix Proposal::log_density(const Matrix& points, bool apart, const Workers& workers) const {
  constexpr Index kEach = 64;  // so that even a few hundred points make several tasks
  const Index count = length(parts_);
  Matrix out(points.cols(), apart ? maps_ : 1);
  std::vector<Workspace> spaces(workers.threads);
  run_tasks((points.cols() + kEach - 1) / kEach, workers, [&](Index task, Index worker) {
    Workspace& space = spaces[worker];
    const Rows rows{task * kEach, std::min(kEach, points.cols() - task * kEach)};
    const Index n = rows.padded();
    const double* own = load(points, rows, space);
    // The column after the parts' has the sum so far.
    double* logs = space.columns.columns(count + 4);
    double* before = logs + count * kStride;
    double* total = before + kStride;
    double* ones = total + kStride;
    std::fill_n(ones, n, 1.0);
    for (Index map = 0; map < maps_; ++map) {
      workers.monitor->check();
      const double* moved = image(own, map, n, space);
      for (Index p = 0; p < count; ++p)
        evaluate(parts_[p], moved, n, ones + kStride, logs + p * kStride, space);
      std::copy_n(total, n, before);
      kernels().softmax(logs, count + (apart || map == 0 ? 0 : 1), ones, n, total);
      std::copy_n(total, rows.count, &out(rows.first, apart ? map : 0));
    }
  });
  return out;
}

Matrix Proposal::statistics(const Matrix& points, const double* log_weights,
                            const Workers& workers) const {
  constexpr double kNegligible = 1e-10;
  const Index width = 2 + (size_ + 1) * (size_ + 1);
  const Rows all{0, points.cols()};
  std::vector<Workspace> spaces(workers.threads);
  const auto add = [&](Index block, Index worker, double* sums) {
    Workspace& space = spaces[worker];
    const Rows rows = all.block(block);
    const Index n = rows.padded();
    const double* own = load(points, rows, space);
    double* weights = space.columns.columns(3);
    double* spread = weights + kStride;
    double* r = spread + kStride;
    std::fill_n(weights, n, -1e300);
    std::transform(log_weights + rows.first, log_weights + rows.end(), weights,
                   [](double x) { return std::max(x, -1e300); });
    const double one = 1;
    for (Index map = 0; map < maps_; ++map) {
      workers.monitor->check();
      const double* moved = image(own, map, n, space);
      for (Index p = 0; p < length(parts_); ++p) {
        const double* x = evaluate(parts_[p], moved, n, spread, r, space);
        kernels().add_combinations(&one, 1, 1, weights, 1, n, r);
        kernels().exp(r, n, r);
        const double share = kernels().sum(r, n);
        if (share < kNegligible) continue;
        double* sum = sums + p * width;
        sum[0] += share;
        kernels().add_cross(r, 1, r, 1, n, false, sum + 1, 1);
        const double scale = 1 + static_cast<double>(size_) / df_;
        for (Index t = 0; t < n; ++t) r[t] *= scale / spread[t];
        kernels().add_moments(x, size_, parts_[p].centre, r, n, space.work.columns(size_ + 1),
                              sum + 2);
      }
    }
  };
  const Reals sums = ordered_sum(all.blocks(), width * length(parts_), workers, add);
  return Eigen::Map<const Matrix>(sums.data(), width, length(parts_));
}

}  // namespace emlaplace
