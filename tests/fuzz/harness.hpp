// What counts as a finding, beside the sanitizers' own: any exception but a refusal, and any broken promise.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace fuzz {

inline void require(bool promise) {
  if (!promise) std::abort();
}

template <class Call>
bool accepted(const Call& call) {
  try {
    call();
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

template <class Call>
void must_succeed(const Call& call) {
  try {
    call();
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    std::abort();
  }
}

}  // namespace fuzz
