// When a result warns, and how the warnings of several results are put together.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/warning.hpp>

#include <algorithm>
#include <vector>

namespace bartbvm::detail {

// A measured error of the method warns from here, or from a tenth of a type I error.
inline constexpr double warning_limit = 0.005;

// Failed fits and a look outside the training sizes give only the most that a probability could be off, and it is
// seldom near that. They warn from here.
inline constexpr double worst_case_limit = 0.015;

// Where the hypothesis is false throughout, the chance of success is a type I error, and is held to a tenth of itself.
// The floor is that of `check`.
inline double limit_for(const Characteristics& result, bool success) {
  if (!success || result.hypothesis_true > 0) return warning_limit;
  return std::clamp(result.assurance_ignoring_futility.value_or(result.assurance) / 10, 0.0004, warning_limit);
}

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

inline Warning failed_fits_warning(double share) {
  return {Warning::Kind::failed_fits, share,
          "at one look the fit failed in " + fixed(100 * share, 1) +
              "% of the trials, which could then neither succeed nor stop for futility there. Give the analysis a "
              "proper prior or the look a larger size."};
}

}  // namespace bartbvm::detail
