// A normal analysis prior on one parameter.
#pragma once

#include <string_view>

namespace bartbvm::models {

// The prior N(mean, sd²). An infinite sd is a flat prior.
struct NormalPrior {
  double mean = 0;
  double sd = 10;

  // The log density at x, up to a constant. It takes a double or a likelihood's `T`.
  template <class T>
  T log_density(const T& x) const;

  // Refuses a mean that is not finite and an sd that is not positive. The message names the model and its field, as in
  // "Poisson: effect_prior.sd = 0 must be positive".
  void check(std::string_view model, std::string_view field) const;
};

}  // namespace bartbvm::models

#include <bartbvm/models/impl/normal_prior.hpp>
