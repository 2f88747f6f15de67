// What depends on how a program is built.
#pragma once

#include <cstddef>

// Header-only, bartbvm.hpp includes every .ipp file and their functions are inline. With BARTBVM_COMPILED, a program
// sees only their declarations, and bartbvm.cpp compiles the bodies once.
#ifdef BARTBVM_COMPILED
#define BARTBVM_INLINE
#else
#define BARTBVM_INLINE inline
#endif

// Marks the largest functions that run once a call. Optimising them for speed would only lengthen a header-only build.
#if defined(__GNUC__) && !defined(BARTBVM_COMPILED)
#define BARTBVM_SET_UP [[gnu::cold]]
#else
#define BARTBVM_SET_UP
#endif

namespace bartbvm::detail {

// The width of soft BART's vectors, on which all the files of a program must agree.
#ifdef __AVX2__
inline constexpr std::size_t register_bytes = 32;
#else
inline constexpr std::size_t register_bytes = 16;
#endif

}  // namespace bartbvm::detail
