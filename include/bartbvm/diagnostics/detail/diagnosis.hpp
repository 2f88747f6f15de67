// What the warnings need to know about an emulator under one prior, whatever the design.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/hidden_prior.hpp>
#include <bartbvm/diagnostics/detail/prior_conflict.hpp>
#include <bartbvm/diagnostics/detail/roughness.hpp>

#include <Eigen/Core>

#include <array>
#include <cstddef>
#include <optional>

namespace bartbvm::detail {

// The first Sobol points are evenly spread, and this many are enough for a warning.
inline constexpr Eigen::Index sampled_points = 32;

struct Diagnosis {
  double outside = 0;              // the share of the prior outside the training box
  std::size_t most_outside = 0;    // the parameter that is outside most often; one past the last for the effect
  std::optional<Interval> hole{};  // in that parameter's side, if it has one
  double chain_error = 0;
  double r_hat = 1;
  double failed_share = 0;              // of the fits at the training points near the prior
  double shift_error = 0;               // the Monte Carlo error of a fitted shift
  double tail_error = 0;                // how far an exact tail's γ is from what moving the margin can follow
  std::array<double, 2> sd_noise{};     // the posterior sd's coefficient of variation over trials, at each size
  double margin_noise = 0;              // the sd that γ gains as the margin moves by one unit of the effect
  double pivot_error = 0;               // how far the pivot's mean is from its trend
  std::optional<double> correlation{};  // between the two sizes, if it is clearly not √(n₁ / n₂)
  std::array<Roughness, 2> roughness{};
  PriorConflict conflict{};    // measured with two sizes only
  HiddenPrior hidden_prior{};  // used with one size only
  std::optional<Warning> suspect{};
};

}  // namespace bartbvm::detail
