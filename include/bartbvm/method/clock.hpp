// The clock: how closely a trial's looks follow one another.
//
// W = B(t) / √t for a Brownian motion B, so two looks have the correlation ρ = √(tⱼ / tₖ). The paper's clock is t = n.
// Randomness that all the patients share, such as an external control arm, slows it. Between two neighbouring training
// sizes the clock has one speed,
//
//     log (tₖ / tⱼ) = speed × log (nₖ / nⱼ).
//
// ρ is measured by the rank correlation of γ, which no rising function of W changes.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bartbvm::detail::method {

// A clock that stood still would need ever finer nodes in the recursion. At this speed, ρ over a doubling is 0.9997.
inline constexpr double least_speed = 1e-3;

// Pearson's relation for a normal pair: ρ = 2 sin(π r / 6), where r is Spearman's correlation.
inline double correlation_of_ranks(double spearman) { return 2 * std::sin(std::numbers::pi / 6 * spearman); }

// A sample's Spearman correlation has the mean ((n − 2) r + 3 τ) / (n + 1), where τ is Kendall's (Moran 1948).
inline double unbiased_spearman(double sample, double count) {
  const double kendall = 2 / std::numbers::pi * std::asin(std::clamp(correlation_of_ranks(sample), -1.0, 1.0));
  return sample + 3 * (sample - kendall) / (count + 1);
}

// The speed between two sizes whose looks have this correlation.
inline double clock_speed(double correlation, double earlier_size, double later_size) {
  return std::max(least_speed, -2 * std::log(std::max(correlation, 0.01)) / std::log(later_size / earlier_size));
}

}  // namespace bartbvm::detail::method
