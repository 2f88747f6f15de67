#pragma once

#include <string_view>

namespace bartbvm {

// The library's version. CMakeLists.txt reads the project's version from this line.
inline constexpr std::string_view version = "0.1.0";

}  // namespace bartbvm
