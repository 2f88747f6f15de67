// The bodies of executor.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/executor.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <string_view>
#include <system_error>
#include <thread>
#include <vector>

namespace bartbvm {

namespace detail {

BARTBVM_INLINE void check_threads(std::string_view function, int threads) {
  check_count(function, "threads", threads, 0, 4096);
}

BARTBVM_INLINE std::size_t thread_count(int threads) {
  return threads > 0 ? static_cast<std::size_t>(threads) : std::max(1U, std::thread::hardware_concurrency());
}

BARTBVM_INLINE void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body) {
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

BARTBVM_INLINE void Threads::run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
  detail::check_threads("Threads::run", threads);
  const std::size_t size = count == 0 ? 0 : slots.size() / count;
  detail::parallel_for(count, threads, [&](std::size_t i) { task(i, slots.subspan(i * size, size)); });
}

BARTBVM_INLINE AnyExecutor::operator bool() const { return static_cast<bool>(run_); }

BARTBVM_INLINE void AnyExecutor::run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
  if (run_) {
    run_(count, task, slots);
  } else {
    Threads{}.run(count, task, slots);
  }
}

}  // namespace bartbvm
