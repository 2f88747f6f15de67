// Mutations that keep a file's syntax. Most changes of bytes are refused at once, and never reach the checks of values.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace fuzz {

inline constexpr auto edge_numbers = std::to_array<std::string_view>(
    {"0",     "1",     "2",     "3",      "4",         "-1",         "-0",         "0.5",
     "50",    "100",   "300",   "10000",  "100000000", "2147483647", "4294967295", "1e35",
     "1e-35", "1e150", "1e308", "-1e308", "1e-308",    "5e-324",     "nan",        "inf"});

// Replaces a number, or drops or repeats a line. Three times in eight it leaves the work to libFuzzer.
inline std::size_t mutate(std::uint8_t* data, std::size_t size, std::size_t most, unsigned seed) {
  std::minstd_rand random(seed);
  const std::size_t kind = random() % 8;
  if (size == 0 || kind < 3) return LLVMFuzzerMutate(data, size, most);
  std::string file(reinterpret_cast<const char*>(data), size);
  const std::size_t at = random() % size;
  if (kind < 7) {
    const std::size_t digit = file.find_first_of("0123456789", at);
    if (digit == std::string::npos) return LLVMFuzzerMutate(data, size, most);
    const std::size_t start = file.find_last_not_of("0123456789.-", digit) + 1;
    const std::size_t end = std::min(file.find_first_not_of("0123456789.-e", digit), size);
    file.replace(start, end - start, edge_numbers[random() % edge_numbers.size()]);
  } else {
    const std::size_t start = file.rfind('\n', at) + 1;
    const std::string line = file.substr(start, std::min(file.find('\n', start), size - 1) + 1 - start);
    file.replace(start, line.size(), random() % 2 == 0 ? "" : line + line);
  }
  return file.copy(reinterpret_cast<char*>(data), most);
}

}  // namespace fuzz
