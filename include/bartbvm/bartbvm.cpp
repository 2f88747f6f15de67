// The library's non-template code, to compile once with the flags of the program that it will be linked to.
#ifndef BARTBVM_COMPILED
#define BARTBVM_COMPILED
#endif

#include <bartbvm/bartbvm.hpp>

// clang-format off
#include <bartbvm/impl/hide_macros.hpp>
#include <bartbvm/impl/bodies.ipp>
#include <bartbvm/impl/restore_macros.hpp>
// clang-format on
