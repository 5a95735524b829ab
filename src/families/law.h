// A law describes one response. It derives from Law, and needs only
//
//   kWidth                    the number of its raw parameters, of which the first is its location
//   kLocation                 the scale of that location, which decides what each link means
//   log_density(row, raw)     for any scalar type, with the response as row[1]
//
// DensityOf<Law> takes all its derivatives, and Regression makes a family of that, with or without
// covariates. A law that also has log_tail(y, raw, upper) can be censored. Law's other members are
// defaults that a law may replace.
#pragma once

#include <array>

#include "families/collapse.h"
#include "families/family.h"
#include "parameters/scale.h"

namespace emlaplace {

// The features of one row, which lie kStride apart. Feature 0 is one.
struct FeatureRow {
  const double* features;
  double operator[](Index j) const { return features[j * kStride]; }
};

struct Law {
  // The keys of any further columns that describe a response, such as its number of trials.
  static constexpr std::array<const char*, 0> kRowData{};

  // Given the response and then its row data, writes the features after the first, and returns the
  // part of the log-density that has no parameters. This is done once for each row.
  static constexpr Index kFeatures = 2;
  static double describe(const double* data, double* features) {
    features[1] = data[0];
    return 0;
  }

  // A further term in the last parameter alone, which is worth keeping apart if it is costly. With
  // kDispersionByCount it also depends on y, which is a count and feature 1.
  static constexpr bool kDispersionByCount = false;
  template <class T>
  static T dispersion(const T& /*last*/, double /*y*/) {
    return 0.0;
  }

  // What grows without bound as a component closes in on tied values, from the `end` of its raw
  // parameters.
  static double log_precision(const double* end) { return end[-1]; }

  // Whether it has write_block(), as in poisson.h, which is then used in place of log_density().
  static constexpr bool kBlockwise = false;
};

// A law whose log-density is the sum of its features times functions of its parameters. It has
//
//   coefficients(raw, out)       those functions, for any scalar type
//   maximise(sums, prior, raw)   the M-step from the features' sums, or a first guess at it
//
// Without covariates, Sufficient<Law> makes a much faster family of it.
template <class L>
struct ExponentialLaw : Law {
  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    T coefficients[L::kFeatures];
    L::coefficients(raw, coefficients);
    for (Index j = 1; j < L::kFeatures; ++j) coefficients[0] += coefficients[j] * row[j];
    return coefficients[0];
  }
};

// The response, and then its row data.
using RowColumns = std::vector<const double*>;

template <class L>
RowColumns read_row_columns(Reader& spec, Shape shape) {
  RowColumns data = spec.columns("y", shape.rows);
  spec.require(data.size() == 1, "y", "is not one column");
  for (const char* key : L::kRowData) data.push_back(spec.reals(key, shape.rows));
  return data;
}

// The features and then the base of every row, worked out once. All are zero where y is missing.
template <class L>
class Features {
 public:
  Features(const RowColumns& columns, Index rows)
      : rows_(rows), values_((L::kFeatures + 1) * rows, 0.0) {
    for (Index t = 0; t < rows; ++t) {
      if (std::isnan(columns[0][t])) continue;
      std::array<double, 1 + L::kRowData.size()> data{};
      for (Index j = 0; j < length(data); ++j) data[j] = columns[j][t];
      double row[L::kFeatures + 1] = {1};
      row[L::kFeatures] = L::describe(data.data(), row);
      for (Index j = 0; j <= L::kFeatures; ++j) values_[j * rows + t] = row[j];
    }
  }

  const double* load(Rows rows, Buffer& buffer) const {
    double* out = buffer.columns(L::kFeatures + 1);
    for (Index j = 0; j <= L::kFeatures; ++j) {
      load_column(&values_[j * rows_], rows, out + j * kStride);
    }
    return out;
  }

 private:
  Index rows_;
  Reals values_;
};

}  // namespace emlaplace
