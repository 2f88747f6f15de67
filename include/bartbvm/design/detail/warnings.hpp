// When a result warns, and how the warnings of several results are put together.
#pragma once

#include <bartbvm/design/warning.hpp>

#include <algorithm>
#include <vector>

namespace bartbvm::detail {

// The aim is to warn of errors of 0.02. An implied error is itself an estimate, so the limit is a little lower.
inline constexpr double warning_limit = 0.015;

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
