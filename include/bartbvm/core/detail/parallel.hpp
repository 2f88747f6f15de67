// A loop on several threads.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

namespace bartbvm::detail {

void check_threads(std::string_view function, int threads);

// 0 asks for every core.
std::size_t thread_count(int threads);

// Calls body(i) for each i < count. Indices are handed out in order, so the exception of the lowest index, which is
// the one rethrown, is the one a serial run would meet.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body);

}  // namespace bartbvm::detail
