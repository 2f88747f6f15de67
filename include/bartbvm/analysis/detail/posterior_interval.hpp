// A posterior's central interval.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>

#include <string_view>

namespace bartbvm::detail {

inline constexpr double z_975 = 1.959963984540054;

// At 95%.
inline Interval posterior_interval(std::string_view function, const Posterior& posterior) {
  const auto end = [&](double side) {
    const Curve above = [&](double sds) {
      return z_value(function, posterior, posterior.mean + sds * posterior.sd) + side * z_975;
    };
    // By Cantelli's inequality it lies within 6.3 sds.
    const double sds =
        posterior.tail ? falling_root(above, side * z_975, {-7, 7}, 0.1, {1e-6, 0}).value_or(side * 7) : side * z_975;
    return posterior.mean + sds * posterior.sd;
  };
  return {end(-1), end(1)};
}

}  // namespace bartbvm::detail
