// Square matrices of one component's size, for any scalar type. Eigen's decompositions
// would serve, but instantiating them for dual numbers takes most of the compile-time budget.
#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "base/types.h"
#include "kernels/kernels.h"
#include "math/dual.h"

namespace emlaplace {

// Row-major, zero on creation.
template <class T>
class Square {
 public:
  Square() = default;
  explicit Square(Index size) { reset(size); }

  void reset(Index size) {
    size_ = size;
    values_.assign(size * size, T(0.0));
  }
  Index size() const { return size_; }
  const T* data() const { return values_.data(); }
  T& operator()(Index i, Index j) { return values_[i * size_ + j]; }
  const T& operator()(Index i, Index j) const { return values_[i * size_ + j]; }

 private:
  Index size_ = 0;
  std::vector<T> values_;
};

// From this length on, a kernel repays its call.
constexpr Index kLongRow = 12;

// out += weight x
template <class T>
void add_scaled(T weight, const T* __restrict x, Index count, T* __restrict out) {
  if constexpr (std::is_same_v<T, double>) {
    if (count >= kLongRow) return kernels().add_multiple(weight, x, count, out);
  }
  for (Index j = 0; j < count; ++j) out[j] += weight * x[j];
}

template <class T>
T dot(const T* x, const T* y, Index count) {
  if constexpr (std::is_same_v<T, double>) {
    if (count >= kLongRow) return kernels().dot(x, y, count);
  }
  T sum = 0.0;
  for (Index j = 0; j < count; ++j) sum += x[j] * y[j];
  return sum;
}

// Overwrites the lower triangle with its Cholesky factor. NaN where that does not exist.
template <class T>
void cholesky(Square<T>& a) {
  for (Index i = 0; i < a.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      T sum = a(i, j);
      for (Index m = 0; m < j; ++m) sum -= a(i, m) * a(j, m);
      a(i, j) = i == j ? sqrt(sum) : sum / a(j, j);
    }
  }
}

// Makes L the factor of L L' + x x', by rotations. Uses up x.
template <class T>
void cholesky_update(Square<T>& lower, T* x) {
  for (Index i = 0; i < lower.size(); ++i) {
    const T radius = sqrt(lower(i, i) * lower(i, i) + x[i] * x[i]);
    const T cosine = lower(i, i) / radius;
    const T sine = x[i] / radius;
    lower(i, i) = radius;
    for (Index j = i + 1; j < lower.size(); ++j) {
      const T before = lower(j, i);
      lower(j, i) = cosine * before + sine * x[j];
      x[j] = cosine * x[j] - sine * before;
    }
  }
}

// Overwrites b with the solution of L L' x = b.
template <class T>
void cholesky_solve(const Square<T>& lower, T* b) {
  const Index size = lower.size();
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < i; ++j) b[i] -= lower(i, j) * b[j];
    b[i] /= lower(i, i);
  }
  for (Index i = size - 1; i >= 0; --i) {
    for (Index j = i + 1; j < size; ++j) b[i] -= lower(j, i) * b[j];
    b[i] /= lower(i, i);
  }
}

template <class T>
void invert_lower(const Square<T>& lower, Square<T>& inverse) {
  inverse.reset(lower.size());
  for (Index i = 0; i < lower.size(); ++i) {
    inverse(i, i) = 1.0 / lower(i, i);
    for (Index j = 0; j < i; ++j) {
      T sum = 0.0;
      for (Index m = j; m < i; ++m) sum -= lower(i, m) * inverse(m, j);
      inverse(i, j) = sum * inverse(i, i);
    }
  }
}

// By elimination without pivoting, which suits a matrix whose symmetric part is positive definite.
template <class T>
void invert(Square<T>& a) {
  for (Index p = 0; p < a.size(); ++p) {
    const T scale = 1.0 / a(p, p);
    a(p, p) = 1.0;
    for (Index j = 0; j < a.size(); ++j) a(p, j) *= scale;
    for (Index i = 0; i < a.size(); ++i) {
      if (i == p) continue;
      const T factor = std::exchange(a(i, p), T(0.0));
      add_scaled<T>(-factor, &a(p, 0), a.size(), &a(i, 0));
    }
  }
}

template <class T>
Square<T> product(const Square<T>& a, const Square<T>& b) {
  const Index size = a.size();
  Square<T> out(size);
  if constexpr (std::is_same_v<T, double>) {
    if (size >= kLongRow) {
      kernels().multiply(b.data(), a.data(), size, size, size, &out(0, 0));
      return out;
    }
  }
  for (Index i = 0; i < size; ++i) {
    for (Index m = 0; m < size; ++m) {
      if (!is_zero(a(i, m))) add_scaled(a(i, m), &b(m, 0), size, &out(i, 0));
    }
  }
  return out;
}

template <class T>
Square<T> transposed(Square<T> a) {
  for (Index i = 0; i < a.size(); ++i) {
    for (Index j = 0; j < i; ++j) std::swap(a(i, j), a(j, i));
  }
  return a;
}

// W' W for a lower triangular W.
template <class T>
void lower_crossproduct(const Square<T>& w, Square<T>& out) {
  out.reset(w.size());
  for (Index i = 0; i < w.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      for (Index m = i; m < w.size(); ++m) out(i, j) += w(m, i) * w(m, j);
      out(j, i) = out(i, j);
    }
  }
}

// W S W' for a lower triangular W and a symmetric S.
template <class T>
Square<T> whiten(const Square<T>& w, const Square<T>& s) {
  const Index size = w.size();
  Square<T> out(size);
  std::vector<T> row(size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) {
      row[j] = 0.0;
      for (Index m = 0; m <= i; ++m) row[j] += w(i, m) * s(j, m);
    }
    for (Index j = 0; j <= i; ++j) {
      for (Index m = 0; m <= j; ++m) out(i, j) += row[m] * w(j, m);
      out(j, i) = out(i, j);
    }
  }
  return out;
}

}  // namespace emlaplace
