// Compares this file's flags with those of the stand-in library that it was linked to.
#include <bartbvm/bartbvm.hpp>

#include <cstdio>

extern "C" int check() {
  if (library_flags() == STAND_IN_FLAGS) return 0;
  std::printf("consumer: %s\nlibrary:  %s\n", STAND_IN_FLAGS, library_flags().data());
  return 1;
}
