// The hot loops, written once and compiled for each instruction set.
//
// A block holds up to kBlock rows. Its columns are aligned and lie kStride apart, so a vector has
// one lane for each row. `n` is a row count padded to a multiple of kPad; `count` is not padded.
//
// Derivatives travel kLanes directions at a time, with one lane for each direction. A "lane
// column" holds kLanes numbers for each row of a block, and the next one is kLaneStride further.
#pragma once

#include <string>

#include "base/types.h"

namespace emlaplace {

constexpr Index kBlock = 256;
constexpr Index kPad = 32;
constexpr Index kLanes = 8;
// Not a power of two, or all columns would compete for the same cache sets.
constexpr Index kStride = kBlock + kLanes;
constexpr Index kLaneStride = kStride * kLanes;

constexpr Index whole_lanes(Index count) { return (count + kLanes - 1) / kLanes * kLanes; }

// The factor by which recur() keeps its numbers from underflowing.
constexpr double kLift = 0x1p256;

// Lanes for each transition from state i to state j in row t, at (i * k + j) * column_step + t *
// row_step.
struct TransitionLanes {
  double* data;
  Index column_step;
  Index row_step;
};

struct Kernels {
  const char* name;

  // These four take plain vectors, and matrices by columns, of any size.
  void (*add_multiple)(double weight, const double* x, Index count, double* out);
  double (*dot)(const double* x, const double* y, Index count);
  // (a, b) becomes (cosine a + sine b, cosine b - sine a).
  void (*rotate)(double cosine, double sine, Index count, double* a, double* b);
  // out = a b, which is n by p.
  void (*multiply)(const double* a, const double* b, Index n, Index inner, Index p, double* out);

  // out += offset + scale |W (x - mean)|^2, for a row-major lower triangular W. work: d columns.
  void (*add_distance)(const double* x, Index d, const double* mean, const double* w, double scale,
                       double offset, Index n, double* work, double* out);
  // out += the sum of r z z' with z = (1, x - mean), in the lower triangle of a row-major square.
  // Needs r >= 0. work: d + 1 columns.
  void (*add_moments)(const double* x, Index d, const double* mean, const double* r, Index n,
                      double* work, double* out);
  // out += the sum over j of c[j] - b[j] (x[j] - a[j])^2, for terms (a, b, c). With `gaps`, an x
  // can be NaN, and is then left out.
  void (*add_squares)(const double* x, Index d, bool gaps, const double* terms, Index n,
                      double* out);
  // For each column, adds the sums of r, r e and r e^2 with e = x - mean, likewise.
  void (*add_column_moments)(const double* x, Index d, bool gaps, const double* mean,
                             const double* r, Index n, double* out);

  // For Student's t, at squared distances in so many dimensions: adds the part of the log-density
  // that depends on the distance.
  void (*add_student)(const double* distance, const double* dimensions, double df, Index n,
                      double* out);
  // Replaces the distances by r times the expected scale, and adds the weighted sums of that part's
  // first two derivatives for log df.
  void (*student_weights)(double* distance, const double* dimensions, double df, const double* r,
                          Index n, double* sums);

  // out[i * step + j] += a[i] . b[j]; with `lower`, only j <= i is written.
  void (*add_cross)(const double* a, Index p, const double* b, Index q, Index n, bool lower,
                    double* out, Index step);
  // out[i] += the sum over j of matrix[i * step + j] in[j], for i < p and j < q.
  void (*add_combinations)(const double* matrix, Index step, Index p, const double* in, Index q,
                           Index n, double* out);
  // out[j] = w * in[j], row by row.
  void (*scale_rows)(const double* in, Index p, const double* w, Index n, double* out);
  // out += a x y + b z, row by row.
  void (*add_product)(double a, const double* x, const double* y, double b, const double* z,
                      Index n, double* out);
  // out[j] = a[j] / b[j], row by row.
  void (*divide)(const double* a, const double* b, Index p, Index n, double* out);
  void (*add_constant)(double value, Index n, double* out);
  double (*sum)(const double* x, Index n);
  void (*exp)(const double* x, Index n, double* out);
  void (*log)(const double* x, Index n, double* out);
  // Replaces k columns of logarithms by exp(log - shift), where shift is each row's largest.
  void (*shifted_exp)(double* logs, Index k, Index n, double* shift);
  // Turns each row of k logarithms into probabilities that sum to w. Writes the logarithm of each
  // row's total, and returns their sum weighted by w. A row of -Inf becomes zeros.
  double (*softmax)(double* logs, Index k, const double* w, Index n, double* log_total);
  // The same for a whole block whose weights are all one, without the rows' totals.
  double (*plain_softmax)(double* logs, Index k);

  // The same with no weights and no totals, for log odds against one of the columns. Returns the
  // least probability, or zero for a NaN.
  double (*probabilities)(double* logs, Index k, Index baseline, Index n);

  // Lane column out += the sum over j of scores[j] v[j], where v[j] is kLanes numbers.
  void (*add_tangents)(const double* scores, Index p, const double* v, Index count, double* out);
  // out[j] += the sum over rows of scores[j] times the lane column w: the transpose of the above.
  void (*add_pull_back)(const double* scores, Index p, const double* w, Index count, double* out);
  // out = the sum of w[j] (centre[j] - x[j * step]) where that x is not NaN. Out, and each w and
  // centre, is kLanes numbers.
  void (*pull_lanes)(const double* w, const double* centre, const double* x, Index step, Index d,
                     double* out);
  // Takes from each row of k lane columns its mean under the probabilities p.
  void (*centre_lanes)(const double* p, Index k, Index count, double* lanes);
  // Multiplies each of k lane columns by the matching column of w.
  void (*scale_lanes)(const double* w, Index k, Index count, double* lanes);

  // Lane column out += the entries of a table that each row's codes point to. Codes are row-major.
  void (*add_lookups)(const int* codes, Index items, const double* table, Index count, double* out);
  // Adds the lane column w to those entries: the transpose of the above.
  void (*add_counts)(const int* codes, Index items, const double* w, Index count, double* table);

  // For `count` rows of k columns c, `step` apart: state = (state M) c, which overwrites c. A state
  // that sums to under `least` is multiplied by kLift, and the number of such lifts is returned.
  // M has rows of whole_lanes(k), and `state` room for two of them.
  Index (*recur)(const double* m, Index k, Index count, Index step, double least, double* state,
                 double* c);
  // The same with a matrix for each row, in k * k columns. Backwards (step -1), each row's c is
  // multiplied by the state, the state becomes M c, and nothing is lifted.
  Index (*recur_varying)(const double* m, Index k, Index count, Index step, double* state,
                         double* c);
  // Turns k lane columns `a` from tangents of log-densities into those of the log filter, for the
  // rows from `first` to before `end`. `back` is as from Chain::look_back().
  void (*push_forward)(const double* back, Index k, TransitionLanes transitions, Index first,
                       Index end, double* a);
  // Given the tangents of the posteriors r in the last row of `a`, overwrites the earlier rows,
  // down to first - 1, with theirs. Adds those of pairs of states to `out`, which is laid out as
  // `moves`. work: k * kLanes numbers.
  void (*push_back)(const double* back, Index k, TransitionLanes transitions, const double* r,
                    Index first, Index end, double* a, double* out, double* work);
};

// The variants that this processor can run, slowest first.
const std::vector<const Kernels*>& available_kernels();

// The variant in use: the fastest, unless use_kernels() has named another.
const Kernels& kernels();
bool use_kernels(const std::string& name);

// GCC for Windows does not align the stack for AVX spills.
#if defined(__x86_64__) && !defined(_WIN32)
#define EMLAPLACE_X86_KERNELS
const Kernels& avx2_kernels();
const Kernels& avx512_kernels();
#endif
const Kernels& baseline_kernels();

}  // namespace emlaplace
