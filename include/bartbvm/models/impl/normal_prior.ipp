// The body of normal_prior.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <cmath>
#include <string>
#include <string_view>

namespace bartbvm::models {

BARTBVM_INLINE void NormalPrior::check(std::string_view model, std::string_view field) const {
  if (!std::isfinite(mean)) detail::reject(model, std::string(field) + ".mean", mean, "must be finite");
  if (!(sd > 0)) detail::reject(model, std::string(field) + ".sd", sd, "must be positive");
}

}  // namespace bartbvm::models
