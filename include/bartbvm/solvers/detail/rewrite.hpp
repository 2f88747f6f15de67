// What every solver does when it gives a design new thresholds.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// A solver that finds every success threshold lets the user leave them out. These stand in, and cross nothing.
inline Design with_placeholders(std::string_view function, Design design) {
  if (design.success.empty()) design.success.assign(design.sizes.size(), z(1e6));
  check_design(function, design);
  return design;
}

// From z values. Where the two would cross, success comes first, unless further criteria may part them. A design with
// no futility thresholds gains none.
inline void set_thresholds(Design& design, const std::vector<double>& success, const std::vector<double>& futility) {
  design.success = mapped(success, z);
  for (std::size_t k = 0; k < design.futility.size(); ++k)
    design.futility[k] = z(has_further_criteria(design) ? futility[k] : std::min(futility[k], success[k]));
}

// At the last look, futility only names the trials that did not succeed. So if it met the old success threshold it
// meets the new one, and it gives way where it would cross.
inline void follow_last_success(const Design& old, Design& design) {
  if (design.futility.empty()) return;
  const double futility = design.futility.back().z();
  const bool met = futility >= old.success.back().z() - 1e-12 && futility <= old.success.back().z() + 1e-12;
  if (met || (futility > design.success.back().z() && !has_further_criteria(design)))
    design.futility.back() = design.success.back();
}

// At an interim look, to give way would end every trial there: that is for the user to decide.
inline void refuse_crossing(std::string_view function, const Design& design, std::size_t look, double futility,
                            double success) {
  if (futility <= success + 1e-12 || has_further_criteria(design)) return;
  refuse(function, element("futility", look) + " = " + describe(design.futility[look]) +
                       " must not be above the new success threshold there, " + describe(z(success)) +
                       ": the thresholds cross");
}

inline void refuse_any_crossing(std::string_view function, const Design& design) {
  for (std::size_t k = 0; k < design.futility.size(); ++k) {
    if (needs_prediction(design.futility[k]) || needs_prediction(design.success[k])) continue;
    refuse_crossing(function, design, k, posterior_z(function, design, design.futility[k], k),
                    posterior_z(function, design, design.success[k], k));
  }
}

// The stops that a search may use, look by look.
struct AllowedStops {
  std::vector<bool> success{};
  std::vector<bool> futility{};
};

// A design's own thresholds as z values.
struct OwnThresholds {
  std::vector<double> success{};
  std::vector<double> futility{};
};

}  // namespace bartbvm::detail
