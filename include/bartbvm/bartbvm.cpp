// The library's non-template code, to compile once with the flags of the program that it will be linked to.
#ifndef BARTBVM_COMPILED
#define BARTBVM_COMPILED
#endif

#include <bartbvm/impl/bodies.ipp>
