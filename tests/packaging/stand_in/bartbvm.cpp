#include <bartbvm/bartbvm.hpp>

std::string_view library_flags() { return STAND_IN_FLAGS; }
