// Running indexed tasks: on threads, or on whatever a user supplies.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <span>

namespace bartbvm {

// Task i fills its own slot of bytes. Tasks may run in any order and at the same time.
using Task = std::function<void(std::size_t index, std::span<std::byte> slot)>;

// A way to run tasks, such as threads or MPI. run(count, task, slots) cuts `slots` into `count` equal slots and has
// task i fill slot i. On return every slot is filled, in every process that called it; otherwise it throws what a task
// threw. No result depends on which executor is used.
template <class E>
concept Executor = requires(const E& executor, std::size_t count, const Task& task, std::span<std::byte> slots) {
  executor.run(count, task, slots);
};

// The default Executor.
struct Threads {
  int threads = 0;  // 0 uses every core, and 1 runs the tasks on the caller's own thread

  // Runs the tasks, and rethrows the exception of the first that fails. Refuses `threads` outside [0, 4096].
  void run(std::size_t count, const Task& task, std::span<std::byte> slots) const;
};

// Any Executor, as a field of options. Left empty, the options' `threads` decides.
class AnyExecutor {
 public:
  // Holds no executor.
  AnyExecutor() = default;

  // Takes the executor over. Copies of this object share it.
  template <class E>
    requires(!std::same_as<E, AnyExecutor> && Executor<E>)
  AnyExecutor(E executor);

  // Whether it holds an executor.
  explicit operator bool() const;

  // Runs the tasks on the executor held, or on every core if there is none.
  void run(std::size_t count, const Task& task, std::span<std::byte> slots) const;

 private:
  std::function<void(std::size_t, const Task&, std::span<std::byte>)> run_;
};

}  // namespace bartbvm

#include <bartbvm/core/impl/executor.hpp>
