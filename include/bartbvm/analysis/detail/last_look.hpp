// What both simulation and enumeration do with a model's own predictive probability.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>

#include <string_view>
#include <variant>

namespace bartbvm::detail {

inline LastLook last_look(std::string_view function, int size, double margin, bool above, double z) {
  return {size, margin, above, z, [=](const Fit& fit) {
            const auto* posterior = std::get_if<Posterior>(&fit);
            return posterior != nullptr && (above ? 1 : -1) * z_value(function, *posterior, margin) - z > 1e-9;
          }};
}

inline double checked_prediction(std::string_view function, double probability) {
  constexpr double rounding = 1e-6;  // a sum or a quadrature may overshoot a little
  if (!(probability >= -rounding && probability <= 1 + rounding))
    reject(function, "the model's predictive_probability", probability, "must lie in [0, 1]");
  return probability;
}

[[noreturn]] inline void refuse_unpredictive(std::string_view function) {
  refuse(function,
         "exact_predictive() needs a Predictive model: one with predictive_probability(data, last, rng), or an "
         "Enumerable one with rate_priors(). predictive() is an approximation that takes any model");
}

}  // namespace bartbvm::detail
