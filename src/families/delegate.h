#pragma once

#include "families/family.h"

namespace emlaplace {

// A family that arranges the rows or columns of another, and has that one's parameters, statistics
// and M-step.
class Delegate : public Family {
 public:
  Delegate(const Setting& setting, std::unique_ptr<Family> inner)
      : Family(setting, inner->width(), inner->statistics_width()), inner_(std::move(inner)) {}

  double fixed_work() const override { return inner_->fixed_work(); }

  void add_gradient(const double* raw, const double* statistics, double* out) const override {
    inner_->add_gradient(raw, statistics, out);
  }

  void add_gradient(const Dual* raw, const double* statistics, Dual* out) const override {
    inner_->add_gradient(raw, statistics, out);
  }

  void maximise(const double* statistics, double* raw) const override {
    inner_->maximise(statistics, raw);
  }

  void shift_all(const double* from, const double* to, double* statistics) const override {
    inner_->shift_all(from, to, statistics);
  }

  bool has_hidden() const override { return inner_->has_hidden(); }
  bool collapsed(const double* raw) const override { return inner_->collapsed(raw); }
  bool spurious(const double* statistics) const override { return inner_->spurious(statistics); }
  double log_joint_prior() const override { return inner_->log_joint_prior(); }

 protected:
  const Family& inner() const { return *inner_; }

 private:
  void prepare() override { inner_->set(raw(0)); }

  std::unique_ptr<Family> inner_;
};

}  // namespace emlaplace
