// Blocks of rows, and the memory in which they are worked on. kernels.h gives their layout.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/types.h"
#include "kernels/kernels.h"

namespace emlaplace {

// Consecutive rows of the data.
struct Rows {
  Index first;
  Index count;

  Index end() const { return first + count; }
  Index padded() const { return (count + kPad - 1) / kPad * kPad; }
  Index blocks() const { return (count + kBlock - 1) / kBlock; }
  Rows block(Index b) const { return {first + b * kBlock, std::min(kBlock, count - b * kBlock)}; }
};

// Aligned memory that grows on demand, and then forgets what it held.
class Buffer {
 public:
  double* reserve(Index size) {
    if (length(values_) < size + kLanes) values_.assign(size + kLanes, 0.0);
    const auto offset = reinterpret_cast<std::uintptr_t>(values_.data()) / sizeof(double);
    return values_.data() + (kLanes - offset % kLanes) % kLanes;
  }
  double* zeros(Index size) {
    double* start = reserve(size);
    std::fill_n(start, size, 0.0);
    return start;
  }
  double* columns(Index count) { return reserve(count * kStride); }
  double* zero_columns(Index count) { return zeros(count * kStride); }

 private:
  Reals values_;
};

// A thread's memory for the length of one call to a family.
struct Scratch {
  Buffer data;
  Buffer work;
  Buffer extra;
  Buffer scores;
  Buffer density;  // for a density that is built on another
  Buffer rows;     // for a family of groups, which works through one of rows
};

// Copies a block of one column. The padding repeats the last row, so it is valid data.
inline void load_column(const double* column, Rows rows, double* out) {
  std::copy_n(column + rows.first, rows.count, out);
  std::fill(out + rows.count, out + rows.padded(), column[rows.end() - 1]);
  // The processor's own guesses end with each page. An address past the column does no harm.
  for (Index t = 0; rows.count == kBlock && t < kBlock; t += kLanes) {
    __builtin_prefetch(column + rows.end() + t, 0, 2);
  }
}

// A view of numeric columns.
class Columns {
 public:
  explicit Columns(std::vector<const double*> columns) : columns_(std::move(columns)) {}

  Index size() const { return length(columns_); }
  const double* operator[](Index j) const { return columns_[j]; }
  bool operator==(const Columns& other) const { return columns_ == other.columns_; }

  double* load(Rows rows, double* out) const {
    for (Index j = 0; j < size(); ++j) load_column(columns_[j], rows, out + j * kStride);
    return out;
  }
  double* load(Rows rows, Buffer& buffer) const { return load(rows, buffer.columns(size())); }

 private:
  std::vector<const double*> columns_;
};

}  // namespace emlaplace
