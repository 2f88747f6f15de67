// Makes a program fail to link if its files disagree on how the library's objects are laid out or allocated. Eigen's
// allocator and soft BART's vectors follow -march, so such a program would otherwise corrupt its heap.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/progress.hpp>

#include <Eigen/Core>

#ifdef _GLIBCXX_DEBUG
#define BARTBVM_DEBUG_CONTAINERS 1
#else
#define BARTBVM_DEBUG_CONTAINERS 0
#endif

#define BARTBVM_LAYOUT                                                                                            \
  StopToken, EIGEN_DEFAULT_DENSE_INDEX_TYPE, EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_DEFAULT_ALIGN_BYTES, \
      EIGEN_MAX_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED,                          \
      EIGEN_DEFAULT_MATRIX_STORAGE_ORDER_OPTION, register_bytes, BARTBVM_DEBUG_CONTAINERS

#if defined(_MSC_VER)

#define BARTBVM_QUOTE(...) #__VA_ARGS__
#define BARTBVM_EXPAND_AND_QUOTE(...) BARTBVM_QUOTE(__VA_ARGS__)
#pragma detect_mismatch("bartbvm_needs_the_same_arch_and_Eigen_flags_in_every_file", \
                        BARTBVM_EXPAND_AND_QUOTE(BARTBVM_LAYOUT))
#undef BARTBVM_EXPAND_AND_QUOTE
#undef BARTBVM_QUOTE

#elif defined(__GNUC__) && (defined(__ELF__) || defined(__MINGW32__))

namespace bartbvm::detail {

template <class Token, class Index, int... settings>
struct Layout {};

// The linker keeps one copy of this function for each layout in the program, and every copy defines the same label.
[[gnu::used]] inline void claim_layout(Layout<BARTBVM_LAYOUT> /*layout*/) {
  __asm__(
      ".globl bartbvm_needs_the_same_march_and_Eigen_flags_in_every_file\n"
      "bartbvm_needs_the_same_march_and_Eigen_flags_in_every_file:");
}

}  // namespace bartbvm::detail

#endif

// A shared library may repeat a label, so it needs another trap. Each width of vector defines a thread-local name, and
// refers weakly to the other widths' names as ordinary variables. GNU ld and gold refuse a name that is used both ways.
#if defined(__GNUC__) && defined(__ELF__) && defined(__x86_64__)

#define BARTBVM_IS(width) \
  [[gnu::weak, gnu::visibility("default")]] thread_local char bartbvm_needs_the_same_march_in_every_library_##width = 0;
#define BARTBVM_IS_NOT(width)                                                                                  \
  [[gnu::weak, gnu::visibility("default")]] extern char bartbvm_needs_the_same_march_in_every_library_##width; \
  [[gnu::used]] static char* const bartbvm_is_not_##width = &bartbvm_needs_the_same_march_in_every_library_##width;

// clang-format off
// NOLINTBEGIN(misc-definitions-in-headers): the definition is weak.
#if EIGEN_DEFAULT_ALIGN_BYTES > 32
BARTBVM_IS(64) BARTBVM_IS_NOT(32) BARTBVM_IS_NOT(16)
#elif EIGEN_DEFAULT_ALIGN_BYTES > 16
BARTBVM_IS(32) BARTBVM_IS_NOT(64) BARTBVM_IS_NOT(16)
#else
BARTBVM_IS(16) BARTBVM_IS_NOT(64) BARTBVM_IS_NOT(32)
#endif
// NOLINTEND(misc-definitions-in-headers)
// clang-format on

#undef BARTBVM_IS_NOT
#undef BARTBVM_IS

#endif

#undef BARTBVM_LAYOUT
#undef BARTBVM_DEBUG_CONTAINERS
