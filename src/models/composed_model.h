// A structure times a product of families, with a prior.
#pragma once

#include "models/mapped_model.h"
#include "structures/structure.h"

namespace emlaplace {

class ComposedModel final : public MappedModel {
 public:
  ComposedModel(const Spec& spec, const Workers& workers);

  Work work() const override;
  Vector start(Index index, std::uint64_t seed) override;
  Point visit(const Vector& theta) override;
  Information information(const Point& at) override;
  Matrix information_times(const Point& at, const Matrix& directions) override;
  bool spurious(const Point& at) override;

  // The structure, with its families set to theta.
  Structure& at(const Vector& theta);

 private:
  // How the M-step treats a group.
  enum Step {
    kClosed,       // its families maximise it
    kOneNewton,    // its statistics hold only near the current parameters
    kRefine,       // Newton's method finishes what its families began
    kConstrained,  // Newton's method alone, since its families would ignore the constraints
  };
  // Parameters that the auxiliary couples to one another and to no others.
  struct Group {
    std::vector<Index> members;
    Step step = kClosed;
  };

  // The auxiliary's gradient for the raw parameters and for theta, and its derivative along a
  // direction with the statistics held still.
  template <class T>
  std::vector<T> raw_gradient(const std::vector<T>& raw, const Reals& statistics) const;
  Vector gradient(const Vector& theta, const Reals& statistics) const;
  Vector complete_times(const Vector& theta, const Reals& statistics,
                        const double* direction) const;
  // The complete information within each group.
  std::vector<Matrix> complete_blocks(const Vector& theta, const Reals& statistics,
                                      const std::vector<Group>& groups) const;

  Matrix missing_times(const Vector& theta, const Matrix& directions);
  Matrix missing_information(const Vector& theta);

  // In m_step.cpp.
  Vector m_step(const Vector& theta, const Reals& statistics) const;
  void newton_steps(Vector& theta, const Reals& statistics, std::vector<Group> groups) const;
  bool collapsed(const Vector& theta) const;

  const Spec& spec_;
  Monitor& monitor_;
  Prior prior_;
  std::unique_ptr<Structure> structure_;
  std::vector<Group> groups_;
  Reals raw_;
};

}  // namespace emlaplace
