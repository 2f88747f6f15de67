// Setting predictive(), which is a normal approximation, beside the rule that it stands for.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The design with exact_predictive() for each predictive(), if it has any and they then do not cross.
BARTBVM_SET_UP inline std::optional<Design> with_real_predictive(std::string_view function, const Design& design) {
  const auto approximate = [](const Threshold& threshold) {
    return threshold.is_predictive() && !threshold.is_exact_predictive() && std::isfinite(threshold.z());
  };
  if (!for_any(design.success, approximate) && !for_any(design.futility, approximate)) return std::nullopt;
  Design real = design;
  for (Thresholds* thresholds : {&real.success, &real.futility}) {
    for (Threshold& threshold : *thresholds) {
      if (approximate(threshold)) threshold = exact_predictive(threshold.probability());
    }
  }
  for (std::size_t k = 0; k < real.sizes.size(); ++k) {
    if (thresholds_cross(function, real, k)) return std::nullopt;
  }
  return real;
}

// change(decision, look) is what the real rule adds to the probability of that stop by that look. A change that is
// within three standard errors of 0 is not believed.
BARTBVM_SET_UP inline void warn_of_predictive(std::vector<Warning>& warnings, const Characteristics& result,
                                              const std::function<Estimate(Decision, std::size_t)>& change) {
  Warning worst{Warning::Kind::approximate_predictive};
  for (const Decision decision : {Decision::success, Decision::futility}) {
    const bool success = decision == Decision::success;
    for (std::size_t k = 0; k < result.sizes.size(); ++k) {
      const auto [value, error] = change(decision, k);
      if (std::abs(value) < std::max({limit_for(result, success), 3 * error, worst.error + 1e-9})) continue;
      worst.error = std::abs(value);
      worst.message = std::string("predictive() is a normal approximation. With the real predictive probability, ") +
                      (success ? "success" : "futility") + " by size " + text(result.sizes[k]) + " would be " +
                      significant(worst.error, 2) + (value > 0 ? " more" : " less") +
                      " likely. Use exact_predictive() if the protocol has the real one.";
    }
  }
  if (worst.error > 0) warnings.push_back(std::move(worst));
}

}  // namespace bartbvm::detail
