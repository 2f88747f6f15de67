// Ordered reduction over an executor, in bounded memory.
#pragma once

#include <bartbvm/core/executor.hpp>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

namespace bartbvm::detail {

inline AnyExecutor executor_or_threads(const AnyExecutor& executor, int threads) {
  return executor ? executor : AnyExecutor(Threads{threads});
}

// Has produce(i, slot) fill a zeroed slot of `width` values for each i in [first, last), a wave of about 4 MB at a
// time, and hands the slots to consume(i, slot) in index order on the calling thread. Sums made there cannot depend
// on the executor.
template <class Value, class Produce, class Consume>
  requires std::is_trivially_copyable_v<Value>
void run_in_waves(const AnyExecutor& executor, std::size_t first, std::size_t last, std::size_t width,
                  const Produce& produce, const Consume& consume) {
  const std::size_t wave = std::clamp<std::size_t>((std::size_t{4} << 20U) / (width * sizeof(Value)), 64, 4096);
  std::vector<Value> slots;
  for (std::size_t start = first; start < last; start += wave) {
    const std::size_t count = std::min(wave, last - start);
    slots.resize(count * width);
    const Task task = [&](std::size_t i, std::span<std::byte> bytes) {
      std::vector<Value> slot(width);  // an executor's bytes need not be aligned
      produce(start + i, std::span<Value>(slot));
      std::memcpy(bytes.data(), slot.data(), width * sizeof(Value));
    };
    executor.run(count, task, std::as_writable_bytes(std::span(slots)));
    for (std::size_t i = 0; i < count; ++i) consume(start + i, std::span<const Value>(slots).subspan(i * width, width));
  }
}

}  // namespace bartbvm::detail
