// Sample quantiles.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// From the least value to the greatest. There is at least one.
inline Interval extent_of(std::span<const double> values) {
  const auto [least, most] = std::ranges::minmax(values);
  return {least, most};
}

// Linear between order statistics, as R's default. `sorted` is not empty.
inline double sorted_quantile(std::span<const double> sorted, double probability) {
  const double position = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = std::min(below + 1, sorted.size() - 1);
  return sorted[below] + (position - static_cast<double>(below)) * (sorted[above] - sorted[below]);
}

inline Interval central_interval(std::vector<double> draws, double level) {
  std::ranges::sort(draws);
  return {sorted_quantile(draws, (1 - level) / 2), sorted_quantile(draws, (1 + level) / 2)};
}

}  // namespace bartbvm::detail
