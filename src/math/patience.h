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
      : outer_(std::exchange(current(), std::move(check))) {}
  Patience(const Patience&) = delete;
  Patience& operator=(const Patience&) = delete;
  ~Patience() { current() = std::move(outer_); }

  static void check() {
    if (current()) current()();
  }

 private:
  static std::function<void()>& current() {
    thread_local std::function<void()> check;
    return check;
  }

  std::function<void()> outer_;
};

}  // namespace emlaplace
