// Turning rules into bounds on the posterior mean, and those into words.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/power.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace bartbvm::detail {

// sd_at(size) is the posterior sd at a look.
BARTBVM_SET_UP inline EffectBounds bounds_at(const Rules& rules, const std::function<double(int)>& sd_at) {
  EffectBounds bounds;

  for (std::size_t k = 0; k < rules.looks(); ++k) {
    const double sd = sd_at(rules.sizes[k]);
    // With this law, W is the posterior mean itself.
    const Partition partition = rules.partition(k, [&](std::size_t m) { return ZLaw{-rules.margins[m] / sd, 1 / sd}; });
    LookBounds& look = bounds.looks.emplace_back(LookBounds{.size = rules.sizes[k], .posterior_sd = sd});
    for (std::size_t i = 0; i < partition.size(); ++i) {
      if (partition.decision(i) == Decision::success) look.success.push_back(partition.segment(i));
      if (partition.decision(i) == Decision::futility) look.futility.push_back(partition.segment(i));
    }
  }
  return bounds;
}

inline std::string describe(const std::vector<Interval>& sets) {
  std::vector<std::string> parts;
  for (const auto [lower, upper] : sets) {
    if (std::isinf(lower)) {
      parts.push_back(std::isinf(upper) ? "always" : "< " + significant(upper));
    } else {
      parts.push_back(std::isinf(upper) ? "> " + significant(lower) : significant(lower) + " to " + significant(upper));
    }
  }
  return parts.empty() ? "never" : joined(parts, " or ");
}

}  // namespace bartbvm::detail
