// The bodies of spending.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/spending.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bartbvm {

BARTBVM_INLINE Spending obrien_fleming(double error) {
  detail::check_open_probability("obrien_fleming", "error", error);
  const double lower = detail::normal_quantile(error / 2);
  return [=](double t) { return t >= 1 ? error : std::min(error, 2 * detail::normal_cdf(lower / std::sqrt(t))); };
}

BARTBVM_INLINE Spending pocock(double error) {
  detail::check_open_probability("pocock", "error", error);
  return [=](double t) { return t >= 1 ? error : error * std::log1p((std::numbers::e - 1) * t); };
}

BARTBVM_INLINE Spending hwang_shih_decani(double error, double gamma) {
  detail::check_open_probability("hwang_shih_decani", "error", error);
  detail::check_finite("hwang_shih_decani", "gamma", gamma);
  return [=](double t) {
    const double rate = std::abs(gamma);
    if (rate < 1e-100) return error * t;
    const double share = std::expm1(-rate * t) / std::expm1(-rate);  // in this form nothing overflows
    return error * (gamma > 0 ? share : share * std::exp(rate * (t - 1)));
  };
}

BARTBVM_INLINE Spending power_family(double error, double exponent) {
  detail::check_open_probability("power_family", "error", error);
  detail::check_positive("power_family", "exponent", exponent);
  return [=](double t) { return error * std::pow(t, exponent); };
}

}  // namespace bartbvm
