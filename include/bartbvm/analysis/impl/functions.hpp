// The templates of functions.hpp, and its functions of doubles, which inner loops call.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/concepts/detail/dual_functions.hpp>

#include <cmath>

namespace bartbvm {

inline double value_of(double x) { return x; }

template <detail::autodiff::AnyDual T>
double value_of(const T& x) {
  return x.value();
}

inline double inv_logit(double x) { return 1 / (1 + std::exp(-x)); }

template <detail::autodiff::AnyDual T>
T inv_logit(const T& x) {
  const double odds = std::exp(-std::abs(x.value()));
  const double larger = 1 / (1 + odds);
  const double p = x < 0 ? odds * larger : larger;
  const double slope = odds * larger * larger;
  return x.chain(p, slope, slope * (1 - 2 * p));
}

inline double log1p_exp(double x) { return (x > 0 ? x : 0) + std::log1p(std::exp(-std::abs(x))); }

template <detail::autodiff::AnyDual T>
T log1p_exp(const T& x) {
  const double odds = std::exp(-std::abs(x.value()));
  const double larger = 1 / (1 + odds);
  return x.chain((x > 0 ? x.value() : 0) + std::log1p(odds), x < 0 ? odds * larger : larger, odds * larger * larger);
}

}  // namespace bartbvm
