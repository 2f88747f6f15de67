// Error spending functions.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

// The error spent, in all, by a fraction of the information in (0, 1]. Its value at 1 is the whole error.
using Spending = std::function<double(double fraction)>;

// Lan and DeMets' 2 - 2Φ(z / √t), where z is the two-sided critical value at `error`.
inline Spending obrien_fleming(double error) {
  detail::check_open_probability("obrien_fleming", "error", error);
  const double lower = detail::normal_quantile(error / 2);
  return [=](double t) { return t >= 1 ? error : std::min(error, 2 * detail::normal_cdf(lower / std::sqrt(t))); };
}

// Lan and DeMets' error × log(1 + (e - 1) t).
inline Spending pocock(double error) {
  detail::check_open_probability("pocock", "error", error);
  return [=](double t) { return t >= 1 ? error : error * std::log1p((std::numbers::e - 1) * t); };
}

// error × (1 - exp(-γ t)) / (1 - exp(-γ)), and error × t at γ = 0.
inline Spending hwang_shih_decani(double error, double gamma) {
  detail::check_open_probability("hwang_shih_decani", "error", error);
  detail::check_finite("hwang_shih_decani", "gamma", gamma);
  return [=](double t) {
    const double rate = std::abs(gamma);
    if (rate < 1e-100) return error * t;
    const double share = std::expm1(-rate * t) / std::expm1(-rate);  // in this form nothing overflows
    return error * (gamma > 0 ? share : share * std::exp(rate * (t - 1)));
  };
}

// Kim and DeMets' error × t^exponent.
inline Spending power_family(double error, double exponent) {
  detail::check_open_probability("power_family", "error", error);
  detail::check_positive("power_family", "exponent", exponent);
  return [=](double t) { return error * std::pow(t, exponent); };
}

namespace detail {

// The error spent by each look. A user's function is checked here.
inline std::vector<double> spent_by_look(std::string_view function, std::string_view name, const Spending& spending,
                                         const std::vector<int>& sizes) {
  if (!spending) refuse(function, std::string(name) + " must be a spending function, and is empty");
  std::vector<double> spent;
  spent.reserve(sizes.size());
  for (const int size : sizes) {
    const double fraction = static_cast<double>(size) / sizes.back();
    const double value = spending(fraction);
    const double before = spent.empty() ? 0 : spent.back();
    if (!(value >= before * (1 - 1e-12) && value < 1)) {
      reject(function, std::string(name) + "(" + text(fraction) + ")", value,
             "must lie in [" + text(before) + ", 1): spending is cumulative, and never falls");
    }
    spent.push_back(std::max(value, before));
  }
  if (spent.back() < 1e-200) reject(function, std::string(name) + "(1)", spent.back(), "must be at least 1e-200");
  return spent;
}

}  // namespace detail
}  // namespace bartbvm
