// The two ways to build. Header-only, bartbvm.hpp includes every .ipp file and their functions are inline. With
// BARTBVM_COMPILED, a program sees only their declarations, and bartbvm.cpp compiles the bodies once.
#pragma once

#ifdef BARTBVM_COMPILED
#define BARTBVM_INLINE
#else
#define BARTBVM_INLINE inline
#endif
