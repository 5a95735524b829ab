// Every step is tried before it is taken, so the objective never falls by more than its rounding.
// In order of preference: a jump to a boundary, a Newton step, a quasi-Newton step, an EM step.
//
// A "gap" is a squared distance from the mode in standard errors: twice the objective still to
// gain.
#include "engine/optimise.h"

#include "engine/secants.h"
#include "laplace/curvature.h"

namespace emlaplace {
namespace {

constexpr Index kPlainSteps = 2;  // before acceleration, while the objective is far from quadratic
constexpr Index kPatience = 12;   // steps without progress that make a stall
constexpr double kLongestJump = 2;  // in magnitudes
constexpr double kCheapWork = 5e8;  // a Hessian that takes some milliseconds
constexpr double kMostNoise = 1e-3;
// Without a Hessian, a slow direction may hide behind faster ones: so ask this much more.
constexpr double kUncertifiedMargin = 1e-4;

class Optimiser {
 public:
  Optimiser(Model& model, const RunSettings& settings, Monitor& monitor)
      : model_(model), settings_(settings), monitor_(monitor), secants_(settings.boost) {
    const Work work = model.work();
    const double hessian = work.curvature(model.size());
    hessian_passes_ = hessian / (work.step + kStepOverhead);
    cheap_hessian_ = hessian < kCheapWork || hessian_passes_ < 10;
    target_ = settings.tolerance * settings.tolerance;
    if (settings.certify && !cheap_hessian_) target_ *= kUncertifiedMargin;
  }

  Run run(const Vector& theta) {
    at_ = evaluate(theta);
    record();
    std::optional<Outcome> outcome;
    if (!at_.valid()) outcome = Outcome::kInvalid;
    while (!outcome && run_.steps() < settings_.max_steps) {
      outcome = at_.collapsed ? Outcome::kCollapsed : advance();
      if (!outcome && hopeless()) outcome = Outcome::kAbandoned;
    }
    run_.outcome = outcome.value_or(Outcome::kStepLimit);
    if (run_.usable() && settings_.tolerance > 0 && settings_.max_steps > 0) {
      if (at_.collapsed) run_.outcome = Outcome::kCollapsed;
      // A run that crawls towards a spurious maximum may never arrive.
      if ((outcome || run_.steps() >= 500) && model_.spurious(at_))
        run_.outcome = Outcome::kSpurious;
    }
    run_.point = std::move(at_);
    return std::move(run_);
  }

 private:
  Point evaluate(const Vector& theta) {
    monitor_.check();
    ++run_.passes;
    Point point = settings_.variant.method == Method::kHard ? model_.evaluate_hard(theta)
                                                            : model_.evaluate(theta);
    run_.toil += point.toil;
    return point;
  }

  bool hopeless() const {
    constexpr Index kRecent = 4;

    if (run_.steps() <= kRecent || !(at_.objective < settings_.rival)) return false;
    const double gain = at_.objective - run_.trace[run_.steps() - kRecent];
    const double last = at_.objective - run_.trace[run_.steps() - 1];
    // A run that is gathering speed is leaving a saddle.
    return 2 * last < gain && at_.objective + settings_.prospect * gain / kRecent < settings_.rival;
  }

  void record() {
    run_.trace.push_back(at_.objective);
    highest_ = std::max(highest_, at_.objective);
    if (settings_.observe && at_.valid()) settings_.observe(at_);
  }

  double noise() const { return std::max(2e-14 * (std::abs(at_.objective) + 100), seen_noise_); }

  // Large terms that cancel, as in the density of a count of millions, leave more rounding than the
  // objective's size suggests. It shows in a change that the gradients at both ends cannot explain.
  void learn_noise(const Point& next) {
    const Vector step = next.theta - at_.theta;
    const double explained = std::abs(at_.gradient.dot(step)) + std::abs(next.gradient.dot(step));
    const double change = std::abs(next.objective - at_.objective);
    if (change > 10 * explained && change < kMostNoise) {
      seen_noise_ = std::max(seen_noise_, 10 * change);
    }
  }
  static double em_gap(const Point& p) { return std::abs(p.gradient.dot(p.update - p.theta)); }

  // Whether `next` gains at least `wanted`. Below the objective's rounding, the gradient decides.
  bool gains(const Point& next, double wanted) const {
    if (!next.valid() || next.collapsed) return false;
    const double gain = next.objective - at_.objective;
    if (std::abs(gain) > noise() || wanted > noise()) return gain >= wanted;
    return (at_.gradient + next.gradient).dot(next.theta - at_.theta) >= 2 * wanted;
  }

  void move(Point next, bool smooth) {
    if (!smooth || next.collapsed) {
      secants_.clear();
    } else {
      secants_.add(at_, next);
    }
    const bool progress = next.objective - highest_ > noise() || em_gap(next) < least_gap_;
    idle_steps_ = progress ? 0 : idle_steps_ + 1;
    least_gap_ = std::min(least_gap_, em_gap(next));
    if (!smooth) least_gap_ = kInfinity;
    at_ = std::move(next);
    record();
    monitor_.count_step();
  }

  // Takes one step, or ends the run.
  std::optional<Outcome> advance() {
    const Vector direction = secants_.direction(at_);
    const double gap = std::max(at_.gradient.dot(direction), em_gap(at_) / secants_.slowest());
    const bool stalled = idle_steps_ >= kPatience;
    if (settings_.tolerance > 0 && (gap < target_ || stalled)) return settle(gap, stalled);
    if (settings_.accelerate && (run_.steps() >= kPlainSteps || secants_.boosted())) {
      if (gap < 1 && pin(at_.update - at_.theta)) return std::nullopt;
      if (gap < 1 && newton_due() && newton(curvature())) return std::nullopt;
      if (!secants_.empty() && quasi_newton(direction)) return std::nullopt;
    }
    return em_step();
  }

  // The run seems to be over: end it, or find the step that shows otherwise.
  std::optional<Outcome> settle(double gap, bool stalled) {
    if (settings_.accelerate && (pin(at_.update - at_.theta) || release())) return std::nullopt;
    const double loose = std::max(settings_.tolerance, 1e-2);  // all that rounding may allow
    if (!settings_.certify || !cheap_hessian_) {
      return gap < loose * loose ? Outcome::kConverged : Outcome::kStalled;
    }
    const Curvature shape = curvature();
    const bool saddle = shape.falls_below(kSaddle);
    if (shape.distance() < settings_.tolerance) {
      if (!settings_.accelerate) return saddle ? Outcome::kStalled : Outcome::kConverged;
      if (pin(shape.step(0)) || (shape.falls_below(-kFlat) && escape(shape))) return std::nullopt;
      if (saddle) return Outcome::kStalled;
      // One more step is nearly free, and squares the distance.
      Point last = evaluate(model_.clamp(at_.theta + damped_step(shape, kLongestJump)));
      if (gains(last, 0) && em_gap(last) < em_gap(at_)) move(std::move(last), true);
      return Outcome::kConverged;
    }
    if (!stalled) {
      if (settings_.accelerate && newton(shape)) return std::nullopt;
      target_ = 0.5 * gap * std::pow(settings_.tolerance / shape.distance(), 2);
      return em_step();
    }
    return shape.distance() < loose && !saddle ? Outcome::kConverged : Outcome::kStalled;
  }

  // A partial M-step can overshoot, so it is halved until it does not.
  std::optional<Outcome> em_step() {
    Vector step = at_.update - at_.theta;
    for (Index halving = 0; halving < 30; ++halving, step /= 2) {
      Point next = evaluate(halving == 0 ? at_.update : Vector(at_.theta + step));
      if (next.valid() && settings_.variant.method == Method::kBatch) learn_noise(next);
      if (next.valid() && next.objective >= at_.objective - noise()) {
        move(std::move(next), true);
        return std::nullopt;
      }
    }
    move(at_, true);
    idle_steps_ = kPatience;
    return std::nullopt;
  }

  bool quasi_newton(const Vector& direction) {
    const Vector em = at_.update - at_.theta;
    const Vector limit = reach_ * model_.magnitudes(at_.theta);
    Vector extra = direction - em;
    if (!extra.allFinite() || !(at_.gradient.dot(direction) > 0)) {
      secants_.clear();
      return false;
    }
    extra /= std::max(1.0, extra.cwiseQuotient(limit).cwiseAbs().maxCoeff());
    for (Index attempt = 0; attempt < 2; ++attempt, extra /= 4) {
      Point next = evaluate(model_.clamp(at_.update + extra));
      if (gains(next, 0.1 * em_gap(at_))) {
        if (attempt == 0) reach_ = std::min(2 * reach_, kLongestJump);
        move(std::move(next), true);
        return true;
      }
    }
    reach_ = std::max(reach_ / 4, 0.05);
    secants_.drop_boost();
    secants_.clear();
    return false;
  }

  // A Hessian is due when the passes since the last one have cost as much as it does.
  bool newton_due() const {
    const auto since = static_cast<double>(run_.passes - last_hessian_);
    return since >= (newton_works_ ? 0 : 15) + (hessian_passes_ < 10 ? 0 : hessian_passes_);
  }

  Curvature curvature() {
    last_hessian_ = ++run_.passes;
    return {model_, at_, model_.information(at_)};
  }

  // Newton's step, damped until no parameter moves more than `radius` magnitudes.
  Vector damped_step(const Curvature& shape, double radius) const {
    const Vector magnitude = model_.magnitudes(at_.theta);
    Vector step = shape.step(0);
    double damping = 1e-10;
    while (damping < 1e10 && (step.cwiseAbs().array() > radius * magnitude.array()).any()) {
      step = shape.step(damping *= 2);
    }
    return step;
  }

  bool newton(const Curvature& shape) {
    newton_works_ = true;
    if (shape.distance() < 0.3 && pin(shape.step(0))) return true;
    for (Index attempt = 0; attempt < 5 && model_.size() > 0; ++attempt) {
      const Vector step = damped_step(shape, radius_);
      Point next = evaluate(model_.clamp(at_.theta + step));
      // On a curved ridge the step lands beside the crest, and an EM step climbs back to it.
      if (!gains(next, 0) && next.valid() && !next.collapsed) next = evaluate(next.update);
      if (gains(next, 0) && next.theta != at_.theta) {
        if (attempt == 0) radius_ = std::min(2 * radius_, kLongestJump);
        move(std::move(next), true);
        return true;
      }
      radius_ = step.cwiseQuotient(model_.magnitudes(at_.theta)).cwiseAbs().maxCoeff() / 4;
    }
    radius_ = 1;
    newton_works_ = false;
    return false;
  }

  // Leaves a saddle along the direction that curves upwards.
  bool escape(const Curvature& shape) {
    Vector step = shape.directions().col(0);
    step /= step.cwiseQuotient(model_.magnitudes(at_.theta)).cwiseAbs().maxCoeff();
    for (Index attempt = 0; attempt < 12; ++attempt, step /= -2) {
      if (jump(model_.clamp(at_.theta + step), 10 * noise())) return true;
    }
    return false;
  }

  bool jump(const Vector& theta, double wanted) {
    Point next = evaluate(theta);
    if (!next.valid() || next.collapsed || next.objective - at_.objective < wanted) return false;
    move(std::move(next), false);
    return true;
  }

  bool pin(const Vector& step) {
    while (pin_information_ > 1e-9) {
      const auto theta = model_.pin(at_, step, pin_information_);
      if (!theta) return false;
      if (jump(*theta, -noise())) return true;
      pin_information_ /= 30;
    }
    return false;
  }

  bool release() {
    for (Index depth = 0; depth < 6; ++depth) {
      const auto theta = model_.release(at_, depth);
      if (!theta) return false;
      if (jump(*theta, 10 * noise())) {
        pin_information_ /= 30;
        return true;
      }
    }
    return false;
  }

  Model& model_;
  const RunSettings& settings_;
  Monitor& monitor_;
  Run run_;
  Point at_;
  Secants secants_;
  double hessian_passes_;
  bool cheap_hessian_;
  double target_;
  double highest_ = -kInfinity;
  double least_gap_ = kInfinity;
  double seen_noise_ = 0;
  Index idle_steps_ = 0;
  Index last_hessian_ = 0;
  bool newton_works_ = false;
  double reach_ = 0.5;
  double radius_ = 1;
  double pin_information_ = 1e-2;
};

}  // namespace

Run optimise_by_steps(Model& model, const Vector& theta, const RunSettings& settings,
                      Monitor& monitor) {
  return Optimiser(model, settings, monitor).run(theta);
}

}  // namespace emlaplace
