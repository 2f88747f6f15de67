// The functions of <cmath> that likelihoods use, for dual numbers. `using std::exp; exp(x)` finds them.
#pragma once

#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/gamma.hpp>

#include <cmath>
#include <concepts>
#include <limits>
#include <numbers>
#include <type_traits>

namespace bartbvm::detail::autodiff {

template <class T>
concept AnyDual = std::same_as<T, Dual<T::width, T::order>>;

// clang-format off
template <AnyDual T> bool isfinite(const T& x) { return std::isfinite(x.value()); }
template <AnyDual T> bool isinf(const T& x) { return std::isinf(x.value()); }
template <AnyDual T> bool isnan(const T& x) { return std::isnan(x.value()); }
template <AnyDual T> T floor(const T& x) { return std::floor(x.value()); }
template <AnyDual T> T ceil(const T& x) { return std::ceil(x.value()); }
template <AnyDual T> T round(const T& x) { return std::round(x.value()); }
template <AnyDual T> T abs(const T& x) { return x < 0 ? -x : x; }
template <AnyDual T> T fabs(const T& x) { return abs(x); }

// std::max and std::min already serve two duals.
template <AnyDual T> T max(const T& x, double y) { return x < y ? T(y) : x; }
template <AnyDual T> T max(double x, const T& y) { return max(y, x); }
template <AnyDual T> T min(const T& x, double y) { return y < x ? T(y) : x; }
template <AnyDual T> T min(double x, const T& y) { return min(y, x); }
template <AnyDual T> T fmax(const T& x, const std::type_identity_t<T>& y) { return x < y || isnan(x) ? y : x; }
template <AnyDual T> T fmax(double x, const T& y) { return fmax(y, x); }
template <AnyDual T> T fmin(const T& x, const std::type_identity_t<T>& y) { return y < x || isnan(x) ? y : x; }
template <AnyDual T> T fmin(double x, const T& y) { return fmin(y, x); }

template <AnyDual T> T log(const T& x) { return x.chain_by_ratio(std::log(x.value()), 1 / x.value(), -1); }
template <AnyDual T> T log1p(const T& x) { return x.chain_by_ratio(std::log1p(x.value()), 1 / (1 + x.value()), -1); }
template <AnyDual T> T log2(const T& x) { return log(x) * std::numbers::log2e; }
template <AnyDual T> T log10(const T& x) { return log(x) * std::numbers::log10e; }
// clang-format on

template <AnyDual T>
T exp(const T& x) {
  const double e = std::exp(x.value());
  return x.chain(e, e, e);
}

template <AnyDual T>
T expm1(const T& x) {
  const double e = std::exp(x.value());
  return x.chain(std::expm1(x.value()), e, e);
}

template <AnyDual T>
T exp2(const T& x) {
  return exp(x * std::numbers::ln2);
}

template <AnyDual T>
T sqrt(const T& x) {
  const double root = std::sqrt(x.value());
  if (root == 0 && x.constant()) return root;  // or its infinite slope would meet zero derivatives
  return x.chain_by_ratio(root, 0.5 / root, -1 / root);
}

template <AnyDual T>
T cbrt(const T& x) {
  const double root = std::cbrt(x.value());
  if (root == 0 && x.constant()) return root;
  return x.chain_by_ratio(root, 1 / (3 * root * root), -2 / root);
}

template <AnyDual T>
T pow(const T& x, double power) {
  const double base = x.value();
  if (power == 1) return x;
  if (power == 2) return x.chain(base * base, 2 * base, 2);
  if (power == 0 || (base == 0 && x.constant())) return std::pow(base, power);
  return x.chain(std::pow(base, power), power * std::pow(base, power - 1),
                 power * (power - 1) * std::pow(base, power - 2));
}

template <AnyDual T>
T pow(double base, const T& power) {
  const double value = std::pow(base, power.value());
  if ((base == 0 && power > 0) || (base < 0 && power.constant())) return value;
  const double rate = std::log(base);
  return power.chain(value, value * rate, value * rate * rate);
}

template <AnyDual T>
T pow(const T& x, const T& power) {
  if (power.constant()) return pow(x, power.value());
  if (x.constant()) return pow(x.value(), power);
  return exp(power * log(x));
}

template <AnyDual T>
T sin(const T& x) {
  const double sine = std::sin(x.value());
  return x.chain(sine, std::cos(x.value()), -sine);
}

template <AnyDual T>
T cos(const T& x) {
  const double cosine = std::cos(x.value());
  return x.chain(cosine, -std::sin(x.value()), -cosine);
}

template <AnyDual T>
T tan(const T& x) {
  const double t = std::tan(x.value());
  return x.chain(t, 1 + t * t, 2 * t * (1 + t * t));
}

template <AnyDual T>
T asin(const T& x) {
  const double slope = 1 / std::sqrt(1 - x.value() * x.value());
  return x.chain_by_ratio(std::asin(x.value()), slope, x.value() * slope);
}

template <AnyDual T>
T acos(const T& x) {
  const double slope = -1 / std::sqrt(1 - x.value() * x.value());
  return x.chain_by_ratio(std::acos(x.value()), slope, x.value() * slope);
}

template <AnyDual T>
T atan(const T& x) {
  return x.chain_by_ratio(std::atan(x.value()), 1 / (1 + x.value() * x.value()), -2 * x.value());
}

template <AnyDual T>
T sinh(const T& x) {
  const double value = std::sinh(x.value());
  return x.chain(value, std::cosh(x.value()), value);
}

template <AnyDual T>
T cosh(const T& x) {
  const double value = std::cosh(x.value());
  return x.chain(value, std::sinh(x.value()), value);
}

template <AnyDual T>
T tanh(const T& x) {
  const double t = std::tanh(x.value());
  const double secant = 1 / std::cosh(x.value());  // 1 - t² would cancel in the tails
  return x.chain(t, secant * secant, -2 * t * secant * secant);
}

template <AnyDual T>
T asinh(const T& x) {
  const double slope = 1 / std::hypot(1.0, x.value());
  return x.chain_by_ratio(std::asinh(x.value()), slope, -x.value() * slope);
}

template <AnyDual T>
T acosh(const T& x) {
  const double slope = 1 / std::sqrt(x.value() * x.value() - 1);
  return x.chain_by_ratio(std::acosh(x.value()), slope, -x.value() * slope);
}

template <AnyDual T>
T atanh(const T& x) {
  return x.chain_by_ratio(std::atanh(x.value()), 1 / (1 - x.value() * x.value()), 2 * x.value());
}

template <AnyDual T>
T erf(const T& x) {
  const double slope = 2 * std::numbers::inv_sqrtpi * std::exp(-x.value() * x.value());
  return x.chain(std::erf(x.value()), slope, -2 * x.value() * slope);
}

template <AnyDual T>
T erfc(const T& x) {
  const double slope = -2 * std::numbers::inv_sqrtpi * std::exp(-x.value() * x.value());
  return x.chain(std::erfc(x.value()), slope, -2 * x.value() * slope);
}

template <AnyDual T>
T lgamma(const T& x) {
  const double at = x.value();
  if (!std::isfinite(at) || (at <= 0 && at == std::floor(at))) return std::numeric_limits<double>::infinity();
  return x.chain(log_gamma(at), digamma(at), T::order == 2 ? trigamma(at) : 0);
}

template <AnyDual T>
T tgamma(const T& x) {
  const bool negative = x < 0 && std::fmod(std::floor(x.value()), 2) != 0;
  return negative ? -exp(lgamma(x)) : exp(lgamma(x));
}

}  // namespace bartbvm::detail::autodiff
