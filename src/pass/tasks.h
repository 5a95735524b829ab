// Threads that end with the call, and sums whose value does not depend on their number.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "base/types.h"

namespace emlaplace {

// Lets the caller watch and stop long work. Only the thread that made the monitor runs `poll`,
// which stops the work by throwing.
class Monitor {
 public:
  using Poll = std::function<void(Index starts_done, Index steps_done)>;

  explicit Monitor(Poll poll);

  // Cheap, and safe on any thread. Throws once the work has been cancelled.
  void check();
  void cancel() { cancelled_ = true; }
  void count_start() { ++starts_; }
  void count_step() { ++steps_; }

 private:
  Poll poll_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> cancelled_{false};
  std::atomic<Index> starts_{0};
  std::atomic<Index> steps_{0};
};

struct Workers {
  Index threads;
  Monitor* monitor;
};

// Calls work(task, worker) for each task, with worker < threads. Rethrows the first failure. The
// calling thread does any work of its `own` before it joins in.
void run_tasks(Index tasks, const Workers& workers,
               const std::function<void(Index task, Index worker)>& work,
               const std::function<void()>& own = nullptr);

// Each task adds into its own `size` zeros, and the results are summed in the tasks' order.
Reals ordered_sum(Index tasks, Index size, const Workers& workers,
                  const std::function<void(Index task, Index worker, double* sum)>& work);

}  // namespace emlaplace
