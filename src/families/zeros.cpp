// A density with its probability of zero changed. Unless it is truncated, its last parameter is the
// log odds of the added, or the whole, probability of zero.
#include "families/zeros.h"

namespace emlaplace {

namespace {

enum class Kind {
  kInflated,   // a count's own zeros remain
  kHurdle,     // they do not
  kTruncated,  // a count has none
  kAtom,       // a continuous law has zeros added
};

constexpr Index kWidest = 3;
using Full = Jet<kWidest>;

class Zeros final : public Density {
 public:
  Zeros(const DensitySpec& base, Kind kind, const RowColumns& data, Index rows)
      : kind_(kind), y_(data[0]), base_(base.make(data, rows)) {
    if (width() > kWidest) throw std::invalid_argument("a law is too wide to have zeros");
    if (kind != Kind::kHurdle && kind != Kind::kTruncated) return;
    const Reals zeros(rows, 0.0);
    RowColumns at_zero = data;
    at_zero[0] = zeros.data();
    at_zero_ = base.make(at_zero, rows);
  }

  Index width() const override { return base_->width() + (kind_ == Kind::kTruncated ? 0 : 1); }

  void set(const std::vector<Reals>& constants) override {
    base_->set(constants);
    if (at_zero_) at_zero_->set(constants);
  }

  double log_precision(const double* raw) const override { return base_->log_precision(raw); }

  void write(Rows rows, Index c, const double* at, bool derivatives, double* out,
             Scratch& scratch) const override {
    double* own = scratch.density.zero_columns(2 * base_->columns());
    double* none = own + base_->columns() * kStride;
    base_->write(rows, c, at, derivatives, own, scratch);
    if (at_zero_) at_zero_->write(rows, c, at, derivatives, none, scratch);
    std::fill_n(out, (derivatives ? columns() : 1) * kStride, 0.0);

    const double* log_odds = at + base_->width() * kStride;
    Full odds = 0.0, log_zero = 0.0, log_rest = 0.0;
    for (Index t = 0; t < rows.count; ++t) {
      if (kind_ != Kind::kTruncated && (t == 0 || log_odds[t] != log_odds[t - 1])) {
        odds = Full(log_odds[t], width() - 1);
        log_zero = -softplus(-odds);
        log_rest = -softplus(odds);
      }
      const double y = y_[rows.first + t];
      if (std::isnan(y)) continue;
      Full value = log_zero;
      if (y != 0) {
        value = log_rest + read(own + t);
        if (at_zero_) value -= log_complement(read(none + t));
      } else if (kind_ == Kind::kInflated) {
        value += softplus(read(own + t) - odds);
      }
      out[t] = value.at[0];
      for (Index i = 0; derivatives && i < width(); ++i) {
        out[(1 + i) * kStride + t] = value.at[Full::slope(i)];
        for (Index j = 0; j <= i; ++j) {
          out[curvature(i, j) * kStride + t] = value.at[Full::curvature(i, j)];
        }
      }
    }
  }

 private:
  Full read(const double* row) const {
    Full out = row[0];
    const Index size = base_->width();
    const double* second = row + (1 + size) * kStride;
    for (Index i = 0; i < size; ++i) {
      out.at[Full::slope(i)] = row[(1 + i) * kStride];
      for (Index j = 0; j <= i; ++j, second += kStride) out.at[Full::curvature(i, j)] = *second;
    }
    return out;
  }

  Kind kind_;
  const double* y_;
  std::unique_ptr<Density> base_;
  std::unique_ptr<Density> at_zero_;
};

}  // namespace

DensitySpec with_zeros(Reader& spec, const DensitySpec& base) {
  const Kind kind = spec.choice<Kind>("zeros", {{"inflated", Kind::kInflated},
                                                {"hurdle", Kind::kHurdle},
                                                {"truncated", Kind::kTruncated},
                                                {"atom", Kind::kAtom}});
  return {base.data, base.location, [base, kind](const RowColumns& data, Index rows) {
            return std::make_unique<Zeros>(base, kind, data, rows);
          }};
}

}  // namespace emlaplace
