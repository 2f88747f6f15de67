// The two ways to build. Header-only, bartbvm.hpp includes every .ipp file and their functions are inline. With
// BARTBVM_COMPILED, a program sees only their declarations, and bartbvm.cpp compiles the bodies once.
#pragma once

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
