// What training keeps so that one emulator can serve any margin. other_margins.hpp uses it.
#pragma once

namespace bartbvm::detail {

// How γ changes with the margin. With ρ = (mean posterior sd) / (posterior sd) and z = (posterior mean - margin) / sd:
struct MarginSlopes {
  double covariance = 0;  // of γ and ρ
  double variance = 0;    // of ρ
  double skewness = 0;    // the κ that best gives γ - z = κ (z² - 1) / 6, the Cornish-Fisher term
  double misfit = 0;      // the root mean square of what that leaves of γ - z

  friend bool operator==(const MarginSlopes&, const MarginSlopes&) = default;
};

// The law of (posterior mean - true effect) / posterior sd, which does not hang on the margin.
struct Pivot {
  double mean = 0;
  double sd = 1;
  double covariance = 0;  // with ρ

  friend bool operator==(const Pivot&, const Pivot&) = default;
};

}  // namespace bartbvm::detail
