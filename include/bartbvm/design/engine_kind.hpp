// Which engine made a result.
#pragma once

#include <iosfwd>

namespace bartbvm {

// The three ways to work out how a design's trials end.
enum class EngineKind { emulator, exact, simulator };

// Prints "emulator", "exact enumeration" or "simulation".
std::ostream& operator<<(std::ostream& out, EngineKind kind);

}  // namespace bartbvm
