#include "sampler/sample.h"

namespace emlaplace {
namespace {

// Nesterov's dual averaging, with the constants of Hoffman and Gelman (2014).
class StepTuner {
 public:
  explicit StepTuner(double size) : aim_(std::log(3 * size)), now_(std::log(size)), mean_(now_) {}

  void learn(double shortfall) {
    ++count_;
    error_ += (shortfall - error_) / (count_ + 10);
    now_ = aim_ - std::sqrt(count_) * error_ / 0.05;
    mean_ += (now_ - mean_) * std::pow(count_, -0.75);
  }
  double now() const { return std::exp(now_); }
  double settled() const { return std::exp(mean_); }

 private:
  double aim_;
  double now_;
  double mean_;
  double error_ = 0;
  double count_ = 0;
};

class Walker {
 public:
  Walker(Model& model, const SampleSettings& settings, std::uint64_t seed, Monitor& monitor)
      : model_(model),
        settings_(settings),
        monitor_(monitor),
        random_(seed),
        target_([&model, &monitor](const Vector& theta) {
          monitor.check();
          return model.slope(theta);
        }),
        nuts_(target_, random_, settings.confined),
        jumper_(settings.modes),
        root_(settings.modes[0].root),
        inverse_root_(settings.modes[0].inverse_root) {}

  Draws run(Index chain) {
    begin(settings_.modes[chain % length(settings_.modes)]);
    double step_size = std::pow(static_cast<double>(model_.size()), -0.25);
    // Two windows learn the metric, between two that tune only the step.
    const double shares[] = {0.1, 0.2, 0.35, 0.15};
    for (Index window = 0; window < 4; ++window) {
      const auto size = static_cast<Index>(shares[window] * static_cast<double>(settings_.warm_up));
      step_size = warm_up(size, step_size, window == 1 || window == 2);
    }
    step_size = make_safe(step_size);
    out_ = {Matrix(model_.size(), settings_.draws), 0, 0, 0, step_size};
    for (Index i = 0; i < settings_.draws; ++i) {
      advance(step_size);
      out_.thetas.col(i) = at_.theta;
      monitor_.count_step();
    }
    return std::move(out_);
  }

 private:
  // Chains begin at different modes, scattered about them.
  void begin(const Mode& mode) {
    for (Index attempt = 0; attempt <= 8 && !at_.valid(); ++attempt) {
      Vector z(model_.size());
      for (Index i = 0; i < z.size(); ++i) z[i] = random_.normal();
      const double reach = attempt == 8 ? 0 : std::pow(0.5, attempt);
      at_ = target_(mode.centre + reach * mode.root.lazyProduct(z));
    }
    if (!at_.valid()) throw std::invalid_argument("the posterior is undefined at its mode");
  }

  double advance(double step_size) {
    if (jumper_.jump(at_, target_, random_)) ++out_.jumps;
    // A step of varying size cannot fall in with a period of the dynamics.
    const Nuts::Report report =
        nuts_.transition(at_, root_, step_size * (0.8 + 0.4 * random_.uniform()));
    out_.steps += report.steps;
    out_.divergences += report.divergent ? 1 : 0;
    return report.acceptance;
  }

  double warm_up(Index size, double step_size, bool learns) {
    StepTuner tuner(step_size);
    Matrix gaps(model_.size(), size);
    for (Index i = 0; i < size; ++i) {
      tuner.learn(settings_.acceptance - advance(tuner.now()));
      gaps.col(i) = at_.theta - settings_.modes[jumper_.home(at_.theta)].centre;
    }
    if (learns && size > 1) learn_metric(multiply(inverse_root_, gaps));
    return tuner.settled();
  }

  // The mean acceptance says little of a posterior's tails, so the step is shortened for as long as
  // a trial run diverges.
  double make_safe(double step_size) {
    for (Index trial = 0; trial < 3; ++trial, step_size *= 0.6) {
      out_.divergences = 0;
      for (Index i = 0; i < settings_.warm_up / 5 && out_.divergences == 0; ++i) advance(step_size);
      if (out_.divergences == 0) break;
    }
    return step_size;
  }

  // The spread within modes, in standard coordinates, shrunk towards the metric so far. A few draws
  // say little of many correlations.
  void learn_metric(Matrix z) {
    const auto count = static_cast<double>(z.cols());
    const auto size = static_cast<double>(z.rows());
    z.colwise() -= Vector(z.rowwise().mean());
    Matrix spread = multiply(z, z.transpose());
    const Vector variances = (spread.diagonal().array() + 10) / (count + 10);
    spread /= count + 10 + 4 * size;
    spread.diagonal() = variances;
    // If R R' is the inverse of the spread S, then S R is a root of S, and R' is its inverse.
    if (const auto root = inverse_root(spread)) {
      root_ = multiply(root_, multiply(spread, *root));
      inverse_root_ = multiply(root->transpose(), inverse_root_);
    }
  }

  Model& model_;
  const SampleSettings& settings_;
  Monitor& monitor_;
  Random random_;
  Nuts::Target target_;
  Nuts nuts_;
  Jumper jumper_;
  Matrix root_;
  Matrix inverse_root_;
  Point at_;
  Draws out_;
};

}  // namespace

std::vector<Draws> sample(const ModelMaker& make, const SampleSettings& settings,
                          const Workers& workers) {
  const Index chains = length(settings.seeds);
  std::vector<Draws> out(chains);
  run_tasks(chains, workers, [&](Index chain, Index /*worker*/) {
    const auto model = make({chains == 1 ? workers.threads : 1, workers.monitor});
    out[chain] = Walker(*model, settings, settings.seeds[chain], *workers.monitor).run(chain);
  });
  return out;
}

}  // namespace emlaplace
