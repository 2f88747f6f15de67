// The emulators that the report's tests share: a normal trial, whose λ is twice its sd.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <cmath>
#include <vector>

namespace trial {

inline double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

inline const bartbvm::Emulator& plain() {
  static const bartbvm::Emulator emulator = bartbvm::emulate(
      support::Scripted(), support::normal_trial_prior(),
      {.sizes = {100},
       .points = 20,
       .replicates = 400,
       .seed = 77,
       .regressor = bartbvm::SoftBart{.chains = 2, .burn_in = 60, .draws = 60, .kept = 20, .trees = 4}});
  return emulator;
}

// A strong analysis prior, and a regressor with neither draws nor importance.
inline bartbvm::Emulator sceptical(const std::vector<int>& sizes) {
  return bartbvm::emulate(support::sceptical(0.15), support::normal_trial_prior(),
                          {.sizes = sizes, .points = 20, .replicates = 400, .regressor = support::Quadratic{}});
}

// With λ = 2.
inline bartbvm::DesignPrior unit_sd() { return support::normal_trial_prior().with("nuisance", 1.0); }

inline bartbvm::Design one_look() { return {.sizes = {400}, .success = {0.975}}; }

inline bartbvm::Design three_looks() {
  return {.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}, .futility = {0.3, 0.5, 0}};
}

}  // namespace trial
