// What the engine and the Laplace code need from a model. All is on the working scale, and
// "information" is the negative Hessian of the objective (log-likelihood plus log prior).
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>

#include "math/dense.h"
#include "math/random.h"
#include "pass/tasks.h"

namespace emlaplace {

// All that one E-step and one M-step reveal.
struct Point {
  Vector theta;
  double objective = kNotANumber;
  double log_likelihood = kNotANumber;
  Vector gradient;
  Vector update;           // where the M-step goes
  bool collapsed = false;  // if so, the update is useless
  double toil = 0;         // rough multiply-adds of the M-step, where it iterates
  // For the model's own use.
  Reals statistics;
  Reals raw_gradient;

  bool valid() const { return std::isfinite(objective) && gradient.allFinite(); }
};

struct Information {
  Matrix complete;  // as if the hidden variables had been seen
  Matrix observed;
};

// Rough counts of multiply-adds.
struct Work {
  double step;
  double information;
  double fixed = 0;  // in each step, beside its pass

  // With its eigenvectors.
  double curvature(Index size) const {
    return information + 30 * std::pow(static_cast<double>(size), 3);
  }
};

enum class Method { kBatch, kHard, kIncremental, kSparse, kOnline };

struct Variant {
  Method method = Method::kBatch;
  Index batch_rows = 0;
  double decay = 1;  // the power by which online steps shrink
};

class Model;

// Gives a point to run from. It can be called on any thread, with any model of the same spec.
using Move = std::function<Vector(Model&)>;

struct Moves {
  std::vector<Move> tried;     // in the order of their promise
  std::vector<Move> screened;  // of which only the best few need be followed
  bool thorough = true;        // if not, a move is given up as soon as it falls behind
};

class Model {
 public:
  virtual ~Model() = default;

  virtual Index size() const = 0;
  virtual Work work() const = 0;
  // The index-th of a diverse series of starting points.
  virtual Vector start(Index /*index*/, std::uint64_t /*seed*/) {
    throw std::invalid_argument("the model needs a start");
  }
  // Ways to leave an optimum: a few, or with `thorough` many.
  virtual Moves moves(const Point& /*at*/, bool /*thorough*/, std::uint64_t /*seed*/) { return {}; }
  // Some random ways to leave an optimum, which are others for each seed.
  virtual Moves shakes(const Point& at, Index count, std::uint64_t seed) {
    Moves out;
    Random random(seed);
    for (Index i = 0; i < count; ++i) out.tried.push_back(jolt(at.theta, random));
    return out;
  }
  // Adds noise of a random size to a random share of the parameters.
  Move jolt(Vector theta, Random& random) const {
    const Vector magnitude = magnitudes(theta);
    const double size = 3 * std::pow(0.05, random.uniform());
    const double share = std::pow(static_cast<double>(theta.size()), -random.uniform());
    const Index certain = random.below(theta.size());
    for (Index i = 0; i < theta.size(); ++i) {
      if (i == certain || random.uniform() < share)
        theta[i] += size * magnitude[i] * random.normal();
    }
    return [theta](Model& model) { return model.clamp(theta); };
  }
  // Ways to start from another model's probabilities for each row, in a column for each state.
  virtual Moves moves_from(const Reals& /*shares*/, std::uint64_t /*seed*/) { return {}; }
  // The number of components that rest on a few rows which lie close together by chance: fewer than
  // some multiple of what they need.
  virtual Index accidents(const Point& /*at*/, double /*multiple*/) { return 0; }
  virtual Point evaluate(const Vector& theta) = 0;
  // Only the objective and its gradient.
  virtual Point slope(const Vector& theta) { return evaluate(theta); }
  virtual double objective(const Vector& theta) { return evaluate(theta).objective; }
  virtual Information information(const Point& at) = 0;
  // The observed information times each column.
  virtual Matrix information_times(const Point& at, const Matrix& directions) {
    return multiply(information(at).observed, directions);
  }

  // A column for each direction, with the derivative of each row's log-density.
  virtual Matrix row_scores(const Vector& /*theta*/, const Matrix& /*directions*/) {
    throw std::invalid_argument("the model has no rows");
  }

  // Multiplies by a rough inverse of the complete information.
  using Preconditioner = std::function<Vector(const Vector&)>;
  virtual Preconditioner preconditioner(const Point& at) {
    return [squares = Vector(magnitudes(at.theta).cwiseAbs2())](const Vector& x) -> Vector {
      return squares.cwiseProduct(x);
    };
  }

  // For variants of EM: an evaluation with each row given wholly to one state, and one of the
  // consecutive sweeps through the data of a method with partial E-steps.
  virtual Point evaluate_hard(const Vector& /*theta*/) { throw std::invalid_argument(kNoVariants); }
  virtual Vector sweep(const Vector& /*theta*/, Index /*step*/, const Variant& /*variant*/) {
    throw std::invalid_argument(kNoVariants);
  }
  // The size of a large change in each parameter.
  virtual Vector magnitudes(const Vector& theta) const = 0;
  // A quadratic form that is one for such a change. Near a boundary it judges the natural value,
  // and not its logarithm.
  virtual Matrix natural_metric(const Vector& theta) const { return working_metric(theta); }
  Matrix working_metric(const Vector& theta) const {
    return magnitudes(theta).cwiseAbs2().cwiseInverse().asDiagonal();
  }
  // The most complete information, in any parameter of unit size, that flatness is judged against.
  virtual double metric_cap() const { return kInfinity; }
  // Whether a maximum is an accident of a few rows.
  virtual bool spurious(const Point& /*at*/) { return false; }

  // Boundaries: see parameters/boundaries.h.

  virtual Vector clamp(const Vector& theta) const = 0;
  // The parameters that are not held still by a boundary.
  virtual std::vector<Index> interior(const Vector& theta) const = 0;
  virtual std::optional<Vector> pin(const Point& at, const Vector& step,
                                    double information) const = 0;
  virtual std::optional<Vector> release(const Point& at, Index depth) const = 0;

 private:
  static constexpr const char* kNoVariants = "the model takes only batch EM";
};

using ModelMaker = std::function<std::unique_ptr<Model>(const Workers&)>;

}  // namespace emlaplace
