// The shape of γ, where it is not normal.
//
// At one size, γ is a rising function of a standard normal W:
//
//     g(γ) = mean + spread × s(V),    s(V) = (exp(a V − a²/2) − 1) / √(exp(a²) − 1),    W = V − κ b(V).
//
// The mean, the spread, the skew a and the tails κ depend on the parameters. s has mean 0, variance 1 and a skewness of
// about 3a; and κ adds about 11κ to the kurtosis, which a robust prior lowers as it lets go. The warp g is the same at
// every point. It is what a mixture prior on the effect needs, since γ is then one fixed function of the estimate.
// With a = κ = 0 and g(γ) = γ, this is a normal law.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace bartbvm::detail {

// g(z) − z, as a cubic B-spline on [−6, 6] that goes on straight beyond.
struct Warp {
  static constexpr double reach = 6;
  static constexpr double step = 0.5;
  static constexpr std::size_t terms = 27;

  // The four B-splines that are not 0 at some z.
  struct Basis {
    std::size_t first = 0;
    std::array<double, 4> values{};
  };

  std::array<double, terms> coefficients{};

  // Where a coefficient's B-spline peaks.
  static double centre(std::size_t term) { return step * (static_cast<double>(term) - 1) - reach; }

  static Basis basis(double z) {
    const double position = (z + reach) / step;
    const double cell = std::clamp(std::floor(position), 0.0, double{terms - 4});
    const double t = std::clamp(position - cell, 0.0, 1.0);
    const double u = 1 - t;
    const double beyond = (position - cell - t) / 2;
    return {static_cast<std::size_t>(cell),
            {u * u * u / 6 - beyond * u, 2.0 / 3 - t * t * (1 - t / 2) - beyond * t,
             2.0 / 3 - u * u * (1 - u / 2) + beyond * u, t * t * t / 6 + beyond * t}};
  }

  double offset(double z) const {
    const auto [first, values] = basis(z);
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k) sum += values[k] * coefficients[first + k];
    return sum;
  }

  // g′(z)
  double slope(double z) const { return 1 + (offset(z + 0.01) - offset(z - 0.01)) / 0.02; }
};

namespace method {

// A skewness of 1.75. Past that, three moments no longer describe a law.
inline constexpr double most_skew = 0.5;

// The a for which s has this skewness, which is 3a + 7a³/4 + O(a⁵).
inline double skew_of(double skewness) {
  double a = std::clamp(skewness / 3, -most_skew, most_skew);
  for (int step = 0; step < 4; ++step) a = std::clamp(skewness / (3 + 1.75 * a * a), -most_skew, most_skew);
  return a;
}

// The V at which s(V) = x. A skewed law ends on its short side, and beyond that end V is simply far out.
inline double unskewed(double x, double skew) {
  if (std::abs(skew) < 1e-9) return x;
  const double a = std::clamp(skew, -most_skew, most_skew);
  const double sd = a * (1 + a * a * (0.25 + a * a * 5 / 96));  // √(exp(a²) − 1), with the sign of a
  return std::log1p(std::max(x * sd, 1e-15 - 1)) / a + a / 2;
}

// s(V)
inline double skewed(double v, double skew) {
  if (std::abs(skew) < 1e-9) return v;
  const double a = std::clamp(skew, -most_skew, most_skew);
  return std::expm1(a * (v - a / 2)) / (a * (1 + a * a * (0.25 + a * a * 5 / 96)));
}

// Up to here, W rises with V.
inline constexpr double most_tails = 0.15;

// b(V): Edgeworth's V³ − 3V, damped so that it stays bounded, with the 3 changed so that it still moves no variance.
inline double tail_bend(double v) { return std::abs(v) < 30 ? v * (v * v - 2.4) * std::exp(-v * v / 8) : 0; }

// The W for a V of variance 1. To second order, the bend alone would give V the variance 1 + 5.8κ².
inline double without_tails(double v, double tails) {
  if (tails == 0) return v;
  const double kappa = std::clamp(tails, -most_tails, most_tails);
  const double scaled = v * (1 + 2.9 * kappa * kappa);
  return scaled - kappa * tail_bend(scaled);
}

// The V for a W, by Newton's method.
inline double with_tails(double w, double tails) {
  if (tails == 0) return w;
  const double kappa = std::clamp(tails, -most_tails, most_tails);
  double v = w;
  for (int step = 0; step < 20; ++step) {
    const double square = v * v;
    const double damping = kappa * std::exp(-square / 8);
    const double slope = 1 - damping * (3 * square - 2.4 - square * (square - 2.4) / 4);
    const double move = (w - v + damping * v * (square - 2.4)) / slope;
    v += move;
    if (std::abs(kappa) * move * move < 1e-6) break;
  }
  return v / (1 + 2.9 * kappa * kappa);
}

}  // namespace method
}  // namespace bartbvm::detail
