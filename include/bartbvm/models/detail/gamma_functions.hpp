// log Γ and its first two derivatives, for positive arguments. Boost's have static initialisers, which every program
// that includes the models would have to compile, and std::lgamma writes a global.
// Each steps up to 12 by the recurrence and sums the asymptotic series there, whose next term is below 1e-16.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace bartbvm::detail {

inline constexpr double asymptotic_from = 12;

// The sum of B(2k) × factor(2k) / x^(2k) over the Bernoulli numbers B(2) to B(14).
template <class Factor>
double bernoulli_series(double x, const Factor& factor) {
  constexpr std::array numbers{7.0 / 6, -691.0 / 2730, 5.0 / 66, -1.0 / 30, 1.0 / 42, -1.0 / 30, 1.0 / 6};
  const double shrink = 1 / (x * x);
  double sum = 0;
  double order = 16;
  for (const double number : numbers) sum = (sum + number * factor(order -= 2)) * shrink;
  return sum;
}

inline double log_gamma_function(double x) {
  double product = 1;
  while (x < asymptotic_from) product *= x++;
  return (x - 0.5) * std::log(x) - x + std::log(std::sqrt(2 * std::numbers::pi) / product) +
         x * bernoulli_series(x, [](double order) { return 1 / (order * (order - 1)); });
}

inline double digamma_function(double x) {
  double steps = 0;
  while (x < asymptotic_from) steps += 1 / x++;
  return std::log(x) - 0.5 / x - bernoulli_series(x, [](double order) { return 1 / order; }) - steps;
}

inline double trigamma_function(double x) {
  double steps = 0;
  while (x < asymptotic_from) {
    steps += 1 / (x * x);
    ++x;
  }
  return (1 + 0.5 / x + bernoulli_series(x, [](double /*order*/) { return 1.0; })) / x + steps;
}

inline double log_beta_function(double a, double b) {
  return log_gamma_function(a) + log_gamma_function(b) - log_gamma_function(a + b);
}

}  // namespace bartbvm::detail
