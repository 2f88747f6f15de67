// The standard normal distribution, with full relative accuracy in the lower tail.
#pragma once

#include <boost/math/policies/policy.hpp>

#include <cmath>
#include <limits>
#include <numbers>

namespace bartbvm::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double normal_peak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;

// Boost works in long double by default, which is six times slower and no more useful here.
using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

inline double normal_pdf(double x) { return normal_peak * std::exp(-0.5 * x * x); }

inline double normal_cdf(double x) { return 0.5 * std::erfc(-x * (std::numbers::sqrt2 / 2)); }

// Infinite at 0 and 1. For an upper tail q, use -normal_quantile(q).
double normal_quantile(double p);

}  // namespace bartbvm::detail
