// Lets long dense algebra be stopped, though it knows nothing of models or of R.
#pragma once

#include <functional>
#include <utility>

namespace emlaplace {

// While one of these lives, large dense operations on its thread call `check` every so often, and
// end if it throws.
class Patience {
 public:
  explicit Patience(std::function<void()> check)
      : check_(std::move(check)), outer_(std::exchange(current(), this)) {}
  Patience(const Patience&) = delete;
  Patience& operator=(const Patience&) = delete;
  ~Patience() { current() = outer_; }

  static void check() {
    if (current() != nullptr && current()->check_) current()->check_();
  }

 private:
  // A plain pointer, since MinGW can run a thread's destructors on freed memory (GCC bug 80816).
  static const Patience*& current() {
    thread_local const Patience* innermost = nullptr;
    return innermost;
  }

  std::function<void()> check_;
  const Patience* outer_;
};

}  // namespace emlaplace
