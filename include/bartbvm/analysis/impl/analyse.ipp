// The body that the template of analyse.hpp calls.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <cmath>
#include <variant>

namespace bartbvm::detail {

BARTBVM_INLINE Fit usable_or_failed(Fit fit) {
  if (const auto* posterior = std::get_if<Posterior>(&fit)) {
    if (!std::isfinite(posterior->mean)) return FitFailure{"non-finite effect: analyse returned a non-finite mean"};
    if (!std::isfinite(posterior->sd)) return FitFailure{"non-finite effect: analyse returned a non-finite sd"};
    if (posterior->sd <= 0) return FitFailure{"analyse returned an sd that is not positive"};
  }
  return fit;
}

}  // namespace bartbvm::detail
