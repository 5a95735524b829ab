#include "pass/tasks.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <utility>

namespace emlaplace {
namespace {

constexpr std::chrono::milliseconds kPollInterval(50);

struct Cancelled : std::exception {};

}  // namespace

Monitor::Monitor(Poll poll)
    : poll_(std::move(poll)),
      owner_(std::this_thread::get_id()),
      next_poll_(std::chrono::steady_clock::now() + kPollInterval) {}

void Monitor::check() {
  if (cancelled_) throw Cancelled();
  if (std::this_thread::get_id() != owner_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_poll_) return;
  next_poll_ = now + kPollInterval;
  poll_(starts_, steps_);
}

void run_tasks(Index tasks, const Workers& workers, const std::function<void(Index, Index)>& work,
               const std::function<void()>& own) {
  const Index threads = std::min(workers.threads, tasks);
  if (threads <= 1) {
    if (own) own();
    for (Index task = 0; task < tasks; ++task) work(task, 0);
    return;
  }

  std::atomic<Index> next{0};
  std::mutex mutex;
  std::condition_variable finished;
  Index helpers_done = 0;
  std::exception_ptr failure;

  const auto guarded = [&](const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      next = tasks;
      workers.monitor->cancel();
    }
  };
  const auto drain = [&](Index worker) {
    guarded([&] {
      for (Index task = next++; task < tasks; task = next++) work(task, worker);
    });
  };

  std::vector<std::thread> helpers;
  helpers.reserve(threads);
  for (Index worker = 1; worker < threads; ++worker) {
    try {
      helpers.emplace_back([&, worker] {
        drain(worker);
        const std::lock_guard<std::mutex> lock(mutex);
        ++helpers_done;
        finished.notify_one();
      });
    } catch (const std::system_error&) {
      break;  // The system has no more threads; those that started share the work.
    }
  }
  if (own) guarded(own);
  drain(0);
  while (true) {
    std::unique_lock<std::mutex> lock(mutex);
    const auto all_done = [&] { return helpers_done == length(helpers); };
    if (finished.wait_for(lock, kPollInterval, all_done)) break;
    lock.unlock();
    guarded([&] { workers.monitor->check(); });
  }
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

Reals ordered_sum(Index tasks, Index size, const Workers& workers,
                  const std::function<void(Index, Index, double*)>& work) {
  Reals total(size, 0.0);
  if (tasks == 1) {
    work(0, 0, total.data());
    return total;
  }
  // A result that is ready before its turn waits here, so that its thread need not.
  std::vector<Reals> waiting(tasks);
  Index turn = 0;
  std::mutex mutex;
  run_tasks(tasks, workers, [&](Index task, Index worker) {
    Reals sum(size, 0.0);
    work(task, worker, sum.data());
    const std::lock_guard<std::mutex> lock(mutex);
    waiting[task] = std::move(sum);
    for (; turn < tasks && !waiting[turn].empty(); ++turn) {
      for (Index i = 0; i < size; ++i) total[i] += waiting[turn][i];
      waiting[turn] = Reals();
    }
  });
  return total;
}

}  // namespace emlaplace
