// A hash of a training table, by which a report tells whether a result came from its emulator.
#pragma once

#include <cstdint>

namespace bartbvm::detail {

enum class TableMark : std::uint64_t {};

}  // namespace bartbvm::detail
