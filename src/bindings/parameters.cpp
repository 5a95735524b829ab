// Between the working, raw and natural forms of a model's parameters.
#include "bindings/convert.h"
#include "parameters/scale.h"

using namespace emlaplace;
using Rcpp::Named;

namespace {

Parameters to_parameters(SEXP list) {
  return bindings::read(list, "parameters", [](Reader& spec) { return Parameters(spec); });
}

std::vector<Scale> to_scales(SEXP names, Index size) {
  return bindings::read(Rcpp::List::create(Named("scale") = names), "transform",
                        [&](Reader& spec) { return read_scales(spec, "scale", size); });
}

}  // namespace

// The raw and natural parameters at theta, which of them are at their lower and upper limits, and
// the natural ones' derivatives along directions.
Rcpp::List core_natural(SEXP spec, const Rcpp::NumericVector& theta,
                        const Rcpp::NumericMatrix& directions) {
  const Parameters own = to_parameters(spec);
  const Vector at = bindings::to_vector(theta, own.map.size());
  const Matrix along = bindings::to_matrix(directions, own.map.size());
  const Reals raw = own.map.expand(at.data());
  Reals values;
  for (const Dual& x : own.natural({raw.begin(), raw.end()})) values.push_back(x.value);
  Matrix tangents(length(values), along.cols());
  for (Index v = 0; v < along.cols(); ++v) {
    bindings::check_interrupt();
    const std::vector<Dual> moved =
        own.natural(own.map.expand_along(at.data(), along.col(v).data()));
    for (Index j = 0; j < length(moved); ++j) tangents(j, v) = moved[j].derivative;
  }
  return Rcpp::List::create(
      Named("raw") = raw, Named("value") = values,
      Named("tangents") = bindings::from_matrix(tangents),
      Named("at_lower") = bindings::from_indices(own.boundaries.reached(raw, -1)),
      Named("at_upper") = bindings::from_indices(own.boundaries.reached(raw, 1)));
}

// The natural parameters at each column of `thetas`, and whether any is "bounded" by a limit.
Rcpp::NumericMatrix core_naturals(SEXP spec, const Rcpp::NumericMatrix& thetas) {
  const Parameters own = to_parameters(spec);
  const Matrix points = bindings::to_matrix(thetas, own.map.size());
  Matrix out;
  Rcpp::LogicalVector bounded(points.cols());
  for (Index i = 0; i < points.cols(); ++i) {
    if (i % 256 == 255) bindings::check_interrupt();
    const Reals raw = own.map.expand(points.col(i).data());
    const std::vector<Dual> values = own.natural({raw.begin(), raw.end()});
    if (i == 0) out.resize(length(values), points.cols());
    for (Index j = 0; j < length(values); ++j) out(j, i) = values[j].value;
    bounded[i] = static_cast<int>(!own.boundaries.reached(raw).empty());
  }
  Rcpp::NumericMatrix naturals = bindings::from_matrix(out);
  naturals.attr("bounded") = bounded;
  return naturals;
}

// The raw parameters, from the natural values of those and of the derived ones.
std::vector<double> core_raw(SEXP natural_spec, const std::vector<double>& natural, int raw_size) {
  if (raw_size < 0) throw std::invalid_argument("a size is negative");
  const auto parse = [&](Reader& spec) { return NaturalScale(spec, raw_size); };
  return bindings::read(natural_spec, "natural", parse).invert(natural);
}

// Theta, from the raw parameters.
std::vector<double> core_contract(SEXP spec, const std::vector<double>& raw) {
  const Parameters own = to_parameters(spec);
  bindings::check_length(length(raw), own.map.raw_size());
  return own.map.contract(raw);
}

std::vector<double> core_soften(SEXP spec, const std::vector<double>& theta, double depth) {
  const Parameters own = to_parameters(spec);
  bindings::check_length(length(theta), own.map.size());
  return own.soften(theta.data(), depth);
}

// For values on the named scales, in columns: the natural value, and its first two derivatives.
Rcpp::NumericMatrix core_to_natural(const std::vector<double>& raw, SEXP scale) {
  const std::vector<Scale> scales = to_scales(scale, length(raw));
  Matrix out(length(raw), 3);
  for (Index i = 0; i < length(raw); ++i) {
    const SecondOrder natural = to_natural(scales[i], variable(raw[i]));
    out.row(i) << value_of(natural), natural.derivative.value, natural.derivative.derivative;
  }
  return bindings::from_matrix(out);
}

std::vector<double> core_to_raw(std::vector<double> values, SEXP scale) {
  const std::vector<Scale> scales = to_scales(scale, length(values));
  for (Index i = 0; i < length(values); ++i) values[i] = to_raw(scales[i], values[i]);
  return values;
}
