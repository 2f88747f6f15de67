// When a result warns, and how the warnings of several results are put together.
#pragma once

#include <bartbvm/design/warning.hpp>

#include <algorithm>
#include <vector>

namespace bartbvm::detail {

// A measured error of the method warns from here, or from a tenth of a type I error.
inline constexpr double warning_limit = 0.005;

// Failed fits and a look outside the training sizes give only the most that a probability could be off, and it is
// seldom near that. They warn from here.
inline constexpr double worst_case_limit = 0.015;

// Keeps the graver of two warnings of one kind.
inline void merge_warnings(std::vector<Warning>& into, const std::vector<Warning>& more) {
  for (const Warning& warning : more) {
    const auto same = std::ranges::find(into, warning.kind, &Warning::kind);
    if (same == into.end()) {
      into.push_back(warning);
    } else if (warning.error > same->error) {
      *same = warning;
    }
  }
}

}  // namespace bartbvm::detail
