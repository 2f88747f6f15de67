// Takes the library's place where only the build is under test, since it compiles at once.
#pragma once

#include <string_view>

#define STAND_IN_QUOTE(...) #__VA_ARGS__
#define STAND_IN_EXPAND(...) STAND_IN_QUOTE(__VA_ARGS__)

// What the compiler was told, as seen by the file that expands this. A macro that is not defined gives its own name.
#define STAND_IN_FLAGS \
  STAND_IN_EXPAND(__cplusplus __AVX__ __OPTIMIZE__ __PIC__ __PIE__ __SANITIZE_ADDRESS__ _GLIBCXX_DEBUG NDEBUG MARK TOP)

#ifdef BARTBVM_COMPILED
std::string_view library_flags();
#else
inline std::string_view library_flags() { return STAND_IN_FLAGS; }
#endif
