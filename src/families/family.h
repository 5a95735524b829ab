// A family gives k log-densities for each row, one for each component, and knows nothing of the
// structure that weights them. It owns k * width() raw parameters, one component after another,
// and k * statistics_width() additive statistics in the same order.
//
// Blocks follow kernels.h. Weights `r` are k columns that are zero in the padding.
#pragma once

#include <memory>

#include "parameters/prior.h"
#include "pass/block.h"

namespace emlaplace {

// The data and components that a family is for.
struct Shape {
  Index rows;
  Index k;
};

struct Setting : Shape {
  const PriorTerm* prior;  // this family's terms
};

// Several sets of kLanes directions, `step` apart.
struct Lanes {
  double* data;
  Index sets;
  Index step;

  double* set(Index s) const { return data + s * step; }
  Lanes shifted(Index by) const { return {data + by, sets, step}; }
};

class Family {
 public:
  Family(const Setting& setting, Index width, Index statistics_width)
      : k_(setting.k), width_(width), statistics_width_(statistics_width), prior_(setting.prior) {}
  virtual ~Family() = default;

  Index k() const { return k_; }
  Index width() const { return width_; }
  Index statistics_width() const { return statistics_width_; }

  // Sets the parameters for all that follows. They stay valid until the next call.
  void set(const double* raw) {
    raw_ = raw;
    prepare();
  }
  const double* raw(Index c) const { return raw_ + c * width_; }

  // The work for each of its rows, as a multiple of the usual.
  virtual double cost() const { return 1; }
  // The work of a step that does not depend on the rows, if that can be much.
  virtual double fixed_work() const { return 0; }

  // The earlier rows whose states its density depends on. With m of them it has k^(m + 1) columns,
  // one for each sequence of states, in which the row's own varies fastest.
  virtual Index memory() const { return 0; }

  // Passes over rows. These run on several threads at once.

  virtual void add_log_density(Rows rows, double* out, Scratch& scratch) const = 0;
  virtual void accumulate(Rows rows, const double* r, double* statistics,
                          Scratch& scratch) const = 0;
  // Writes width() columns: the derivatives of component c's log-density. A term that all
  // components share may be left out. A family that serves only in chains may override the next two
  // methods instead.
  virtual void scores(Rows rows, Index c, double* out, Scratch& scratch) const;
  // Adds the tangents of the log-densities (k lane columns) along directions in the parameters.
  virtual void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const;
  // Adds the gradient that belongs to tangents of the weights: the transpose of add_tangents().
  virtual void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const;
  // For families with hidden variables of their own, such as missing values: adds the change in
  // the gradient that comes from their expectations moving along a direction.
  virtual bool has_hidden() const { return false; }
  virtual void add_hidden_curvature(Rows /*rows*/, const double* /*r*/, const double* /*direction*/,
                                    double* /*out*/, Scratch& /*scratch*/) const {}

  // Writes hidden_width() columns for component c: the responses with their gaps at their
  // expectations given the rest of the row, and then the expectations of any latent variables.
  virtual Index hidden_width() const { return 0; }
  virtual void hidden_means(Rows /*rows*/, Index /*c*/, double* /*out*/,
                            Scratch& /*scratch*/) const {}
  // Adds to two columns the entropy of those latent variables' posterior, and its divergence from
  // their posterior under the component's parameters `other`.
  virtual void add_hidden_divergence(Rows /*rows*/, Index /*c*/, const double* /*other*/,
                                     double* /*out*/, Scratch& /*scratch*/) const {}

  // Functions of the summed statistics.

  // Adds the gradient of the EM auxiliary at `raw`, and that of any joint prior.
  virtual void add_gradient(const double* raw, const double* statistics, double* out) const = 0;
  virtual void add_gradient(const Dual* raw, const double* statistics, Dual* out) const = 0;
  // Overwrites the parameters that have a closed M-step.
  virtual void maximise(const double* /*statistics*/, double* /*raw*/) const {}
  // Rewrites one component's statistics, which were taken about the parameters `from`, to be about
  // `to`. The posteriors behind them stay as they were.
  virtual void shift(const double* /*from*/, const double* /*to*/, double* /*statistics*/) const {}
  virtual void shift_all(const double* from, const double* to, double* statistics) const;
  // Whether a component at `raw` has shrunk to a point or a plane.
  virtual bool collapsed(const double* /*raw*/) const { return false; }
  // Whether a component owes its height to a few rows that lie close together by chance.
  virtual bool spurious(const double* /*statistics*/) const { return false; }
  virtual double log_joint_prior() const { return 0; }

 protected:
  virtual void prepare() {}
  const PriorTerm* prior(Index c) const { return prior_ + c * width_; }

 private:
  Index k_;
  Index width_;
  Index statistics_width_;
  const PriorTerm* prior_;
  const double* raw_ = nullptr;
};

// Lets a family write its gradient once, for one component and any scalar type:
//   template <class T> void gradient(Index c, const T* at, const double* statistics, T* out) const
template <class Derived>
class FamilyOf : public Family {
 public:
  using Family::Family;

  void add_gradient(const double* raw, const double* statistics, double* out) const override {
    each_component(raw, statistics, out);
  }
  void add_gradient(const Dual* raw, const double* statistics, Dual* out) const override {
    each_component(raw, statistics, out);
  }

 private:
  template <class T>
  void each_component(const T* raw, const double* statistics, T* out) const {
    for (Index c = 0; c < k(); ++c) {
      static_cast<const Derived*>(this)->gradient(
          c, raw + c * width(), statistics + c * statistics_width(), out + c * width());
    }
  }
};

// A family whose spec has been read. It can be built any number of times, on any thread.
using FamilyMaker = std::function<std::unique_ptr<Family>(const Setting&)>;
using FamilyReader = FamilyMaker (*)(Reader&, Shape);

// A family F has a struct F::Spec, made from (Reader&, Shape), and is made from that and a Setting.
template <class F>
FamilyMaker read_as(Reader& reader, Shape shape) {
  return [spec = typename F::Spec(reader, shape)](const Setting& setting) {
    return std::make_unique<F>(spec, setting);
  };
}

// For a family that needs nothing but its Setting.
struct NoSpec {
  NoSpec(Reader& /*reader*/, Shape /*shape*/) {}
};

// Reads the family of responses that the spec's "type" names.
FamilyMaker read_family(Reader& spec, Shape shape);

}  // namespace emlaplace
