// Placing a threshold between two values that a trial can give.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>

#include <cmath>
#include <numeric>

namespace bartbvm::detail {

// Values of z this close are taken as one, since a tail is good to about a tenth of it.
inline constexpr double same_z = 1e-7;

// The z value in the middle half of the gap whose probability has the fewest decimals. A protocol can then state it,
// and no rounding in an analysis carries a trial across it.
inline double safe_threshold(Interval gap) {
  const double middle = std::midpoint(gap.lower, gap.upper);
  const Interval safe{std::midpoint(gap.lower, middle), std::midpoint(middle, gap.upper)};
  double scale = 1;
  for (int decimals = 1; decimals <= 9; ++decimals) {
    scale *= 10;
    const double value = normal_quantile(std::round(normal_cdf(middle) * scale) / scale);
    if (safe.contains(value)) return value;
  }
  return middle;
}

}  // namespace bartbvm::detail
