// A normal analysis prior on one parameter.
#pragma once

#include <bartbvm/core/checks.hpp>

#include <cmath>
#include <string>
#include <string_view>

namespace bartbvm::models {

// An infinite sd is a flat prior.
struct NormalPrior {
  double mean = 0;
  double sd = 10;

  void check(std::string_view function, std::string_view name) const {
    if (!std::isfinite(mean)) detail::reject(function, std::string(name) + ".mean", mean, "must be finite");
    if (!(sd > 0)) detail::reject(function, std::string(name) + ".sd", sd, "must be positive");
  }

  // Up to a constant.
  template <class T>
  T log_density(const T& x) const {
    using std::pow;
    return pow(x - mean, 2) * (-0.5 / (sd * sd));
  }
};

}  // namespace bartbvm::models
