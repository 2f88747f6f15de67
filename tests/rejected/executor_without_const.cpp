// expect: Executor
#include <bartbvm/bartbvm.hpp>

#include <cstddef>
#include <span>

struct Pool {
  void run(std::size_t count, const bartbvm::Task& task, std::span<std::byte> slots);
};

const bartbvm::AnyExecutor pool(Pool{});
