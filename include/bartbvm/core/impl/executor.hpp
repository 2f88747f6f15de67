// The templates of executor.hpp.
#pragma once

#include <bartbvm/core/executor.hpp>

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

namespace bartbvm {

template <class E>
  requires(!std::same_as<E, AnyExecutor> && Executor<E>)
AnyExecutor::AnyExecutor(E executor)
    : run_([held = std::make_shared<const E>(std::move(executor))](
               std::size_t count, const Task& task, std::span<std::byte> slots) { held->run(count, task, slots); }) {}

}  // namespace bartbvm
