// A normal analysis prior on one parameter.
#pragma once

#include <bartbvm/concepts/detail/dual_functions.hpp>
#include <bartbvm/core/detail/checks.hpp>

#include <cmath>
#include <string>
#include <string_view>

namespace bartbvm::models {

// An infinite sd is a flat prior.
struct NormalPrior {
  double mean = 0;
  double sd = 10;

  // Up to a constant.
  template <class T>
  T log_density(const T& x) const {
    using std::pow;
    return pow(x - mean, 2) * (-0.5 / (sd * sd));
  }
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

inline void check_normal_prior(std::string_view function, std::string_view name, const models::NormalPrior& prior) {
  if (!std::isfinite(prior.mean)) reject(function, std::string(name) + ".mean", prior.mean, "must be finite");
  if (!(prior.sd > 0)) reject(function, std::string(name) + ".sd", prior.sd, "must be positive");
}

}  // namespace bartbvm::detail
