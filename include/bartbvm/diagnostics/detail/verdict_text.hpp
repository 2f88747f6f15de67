// A Verdict in a word.
#pragma once

#include <bartbvm/diagnostics/check.hpp>

#include <string>

namespace bartbvm::detail {

inline std::string describe(Verdict verdict) {
  return verdict == Verdict::agrees ? "agrees" : verdict == Verdict::disagrees ? "disagrees" : "undecided";
}

}  // namespace bartbvm::detail
