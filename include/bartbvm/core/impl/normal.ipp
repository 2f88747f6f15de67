// The bodies of normal.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include <boost/math/special_functions/erf.hpp>

#include <numbers>

namespace bartbvm::detail {

BARTBVM_INLINE double normal_quantile(double p) {
  if (p <= 0) return -infinity;
  if (p >= 1) return infinity;
  return 0.0 - std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, InDouble{});  // +0, not -0, at one half
}

}  // namespace bartbvm::detail
