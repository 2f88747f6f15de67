// The library must compile after <windows.h>, and leave its macros as it found them.
#pragma once

// clang-format off
#include <windows.h>

// MinGW's C++ library turns the first two off, and only Microsoft's header has the third.
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define small char

#include <bartbvm/bartbvm.hpp>
// clang-format on

#if !defined(near) || !defined(far) || !defined(min) || !defined(max) || !defined(small)
#error "bartbvm.hpp did not restore the macros of <windows.h>"
#endif

// MinGW's own standard headers, which the program goes on to include, are not written to survive these.
#undef min
#undef max
