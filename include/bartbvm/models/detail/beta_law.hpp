// The beta distribution's tails, for posteriors that are asked for them millions of times.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace bartbvm::detail {

// log Γ(x) for x > 0. It steps up to 12 by the recurrence and sums Stirling's series there, whose next term is below
// 1e-16. At the shapes of a posterior it is quicker than Boost's, which would slow a binary trial by a tenth or more.
inline double stirling_log_gamma(double x) {
  double product = 1;
  while (x < 12) product *= x++;
  // B(2k) / (2k (2k - 1)) for the Bernoulli numbers from B(14) down to B(2).
  constexpr std::array terms{1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12};
  const double shrink = 1 / (x * x);
  double series = 0;
  for (const double term : terms) series = (series + term) * shrink;
  return (x - 0.5) * std::log(x) - x + std::log(std::sqrt(2 * std::numbers::pi) / product) + x * series;
}

inline double log_beta(double a, double b) {
  return stirling_log_gamma(a) + stirling_log_gamma(b) - stirling_log_gamma(a + b);
}

// A probability and its complement, each to full relative accuracy, with logarithms that outlast their underflow.
struct Chance {
  double p, q, log_p, log_q;

  static Chance of(double p, double q) { return {p, q, std::log(p), std::log(q)}; }

  static Chance of_logit(double logit) {
    const double odds = std::exp(-std::abs(logit));
    const double larger = 1 / (1 + odds);
    const double log_larger = -std::log1p(odds);
    if (logit < 0) return {odds * larger, larger, log_larger + logit, log_larger};
    return {larger, odds * larger, log_larger, log_larger - logit};
  }
};

// Boost's ibeta works out the normalising constant at every call; this keeps it. Its rounding, about
// 1e-15 (a + b) in relative terms, is the largest error.
struct BetaLaw {
  double a, b, log_norm;

  BetaLaw(double first, double second) : a(first), b(second), log_norm(log_beta(a, b)) {}

  // P(X > x) if `upper`, else P(X < x).
  double tail(const Chance& x, bool upper) const {
    const double front = std::exp(a * x.log_p + b * x.log_q - log_norm);
    const bool from_above = x.p * (a + b + 2) > a + 1;
    const double nearer = front == 0 ? 0 : front * (from_above ? fraction(b, a, x.q) : fraction(a, b, x.p));
    return from_above == upper ? nearer : 1 - nearer;
  }

 private:
  // The continued fraction of Abramowitz and Stegun 26.5.8, two terms at a time, by the forward recurrence.
  static double fraction(double a, double b, double x) {
    double value = 1 / (1 - (a + b) * x / (a + 1));
    double top = value;  // the convergent before, over the latest denominator
    double bottom = value;
    for (int step = 1; step < 1'000'000; ++step) {
      const double m = step;
      const double middle = a + 2 * m;
      const double shared = x / ((middle - 1) * middle * (middle + 1));
      const double even = m * (b - m) * (middle + 1) * shared;
      const double odd = -(a + m) * (a + b + m) * (middle - 1) * shared;
      top = value + even * top;
      bottom = 1 + even * bottom;
      const double scale = 1 / (bottom + odd);
      const double before = value;
      value = (top + odd * value) * scale;
      top *= scale;
      bottom *= scale;
      if (std::abs(value - before) <= 1e-14 * value) break;
    }
    return value / a;
  }
};

}  // namespace bartbvm::detail
