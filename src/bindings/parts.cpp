// One part of a model by itself, for each of some rows. The spec has "rows", "k" and the "part".
#include "bindings/convert.h"
#include "latent/table.h"

using namespace emlaplace;

namespace {

class LonePart {
 public:
  // `raw` is all the model's raw parameters, and must outlive this object.
  LonePart(SEXP list, const Reals& raw, FamilyReader read)
      : prior_(length(raw)), part_(bindings::read(list, "rows", [&](Reader& spec) {
          const Shape shape{rows_ = spec.count("rows", 1), spec.count("k", 1, length(raw))};
          return spec.list("part", [&](Reader& own) {
            return PartSpec(own, shape, length(raw), read).build(prior_);
          });
        })) {
    part_.family->set(raw.data() + part_.first);
  }

  const Family& family() const { return *part_.family; }
  Index first() const { return part_.first; }

  // From a number that counts from one.
  Index component(int number) const {
    if (number < 1 || number > family().k()) throw std::invalid_argument("no such component");
    return number - 1;
  }

  // The matrix whose blocks add(rows, columns, scratch) adds to zeros.
  template <class Add>
  Rcpp::NumericMatrix by_blocks(Index width, Add add) const {
    Rcpp::NumericMatrix out(static_cast<int>(rows_), static_cast<int>(width));
    Scratch scratch;
    Buffer buffer;
    const Rows all{0, rows_};
    for (Index b = 0; b < all.blocks(); ++b) {
      if (b % 64 == 63) bindings::check_interrupt();
      const Rows rows = all.block(b);
      double* columns = buffer.zero_columns(width);
      add(rows, columns, scratch);
      for (Index j = 0; j < width; ++j) {
        std::copy_n(columns + j * kStride, rows.count, out.begin() + j * rows_ + rows.first);
      }
    }
    return out;
  }

 private:
  Index rows_ = 0;
  Prior prior_;
  Part part_;
};

}  // namespace

Rcpp::NumericMatrix core_state_log_probabilities(SEXP spec, const std::vector<double>& raw) {
  const LonePart part(spec, raw, read_state_law);
  return part.by_blocks(part.family().k(), [&](Rows rows, double* out, Scratch& scratch) {
    part.family().add_log_density(rows, out, scratch);
  });
}

// See Family::hidden_means().
Rcpp::NumericMatrix core_hidden_means(SEXP spec, const std::vector<double>& raw, int component) {
  const LonePart part(spec, raw, read_family);
  const Index c = part.component(component);
  return part.by_blocks(part.family().hidden_width(),
                        [&](Rows rows, double* out, Scratch& scratch) {
                          part.family().hidden_means(rows, c, out, scratch);
                        });
}

// See Family::add_hidden_divergence().
Rcpp::NumericMatrix core_hidden_divergence(SEXP spec, const std::vector<double>& raw,
                                           const std::vector<double>& other, int component) {
  const LonePart part(spec, raw, read_family);
  bindings::check_length(length(other), length(raw));
  const Index c = part.component(component);
  const double* theirs = other.data() + part.first() + c * part.family().width();
  return part.by_blocks(2, [&](Rows rows, double* out, Scratch& scratch) {
    part.family().add_hidden_divergence(rows, c, theirs, out, scratch);
  });
}
