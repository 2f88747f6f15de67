// Running indexed tasks: on threads, or on whatever a user supplies.
#pragma once

#include <bartbvm/core/checks.hpp>

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace bartbvm {

// Task i fills its own slot of bytes. Tasks may run in any order and at the same time.
using Task = std::function<void(std::size_t index, std::span<std::byte> slot)>;

// run(count, task, slots) cuts `slots` into `count` equal slots and has task i fill slot i. On return every slot is
// filled, in every process that called it; otherwise it throws what a task threw.
template <class E>
concept Executor = requires(const E& executor, std::size_t count, const Task& task, std::span<std::byte> slots) {
  executor.run(count, task, slots);
};

namespace detail {

inline void check_threads(std::string_view function, int threads) {
  check_count(function, "threads", threads, 0, 4096);
}

// 0 asks for every core.
inline std::size_t thread_count(int threads) {
  return threads > 0 ? static_cast<std::size_t>(threads) : std::max(1U, std::thread::hardware_concurrency());
}

// Calls body(i) for each i < count. Indices are handed out in order, so the exception of the lowest index, which is
// the one rethrown, is the one a serial run would meet.
inline void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::exception_ptr error;
  std::size_t error_index = count;
  const auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      try {
        body(i);
      } catch (...) {
        next = count;
        const std::scoped_lock lock(mutex);
        if (i < error_index) {
          error_index = i;
          error = std::current_exception();
        }
      }
    }
  };
  const std::size_t wanted = count > 1 ? std::min(count, thread_count(threads)) : 1;
  std::vector<std::thread> workers;
  workers.reserve(wanted - 1);
  while (workers.size() + 1 < wanted) {
    try {
      workers.emplace_back(work);
    } catch (const std::system_error&) {
      break;  // the system has no more threads to give; fewer reach the same result
    }
  }
  work();
  for (auto& worker : workers) worker.join();
  if (error) std::rethrow_exception(error);
}

}  // namespace detail

// The default executor. One thread runs the tasks on the caller's own; 0 uses every core.
struct Threads {
  int threads = 0;

  void run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
    detail::check_threads("Threads::run", threads);
    const std::size_t size = count == 0 ? 0 : slots.size() / count;
    detail::parallel_for(count, threads, [&](std::size_t i) { task(i, slots.subspan(i * size, size)); });
  }
};

// Any Executor, as a field of options. Left empty, the options' `threads` decides.
class AnyExecutor {
 public:
  AnyExecutor() = default;

  template <class E>
    requires(!std::same_as<E, AnyExecutor> && Executor<E>)
  AnyExecutor(E executor)
      : run_([held = std::make_shared<const E>(std::move(executor))](
                 std::size_t count, const Task& task, std::span<std::byte> slots) { held->run(count, task, slots); }) {}

  explicit operator bool() const { return static_cast<bool>(run_); }

  void run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
    if (run_) {
      run_(count, task, slots);
    } else {
      Threads{}.run(count, task, slots);
    }
  }

 private:
  std::function<void(std::size_t, const Task&, std::span<std::byte>)> run_;
};

}  // namespace bartbvm
