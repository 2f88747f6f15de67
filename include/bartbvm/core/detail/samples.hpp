// Summaries of a sample of numbers. Each needs at least one.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

inline double average(std::span<const double> values) { return sum_of(values) / static_cast<double>(values.size()); }

inline double root_mean_square(std::span<const double> values) {
  return std::sqrt(sum_of_squares(values) / static_cast<double>(values.size()));
}

// Each value less their average. A constant gives exact zeros.
inline std::vector<double> less_average(std::span<const double> values) {
  std::vector<double> gaps = mapped(values, [&](double value) { return value - values[0]; });
  const double mean = average(gaps);
  for (double& gap : gaps) gap -= mean;
  return gaps;
}

// From the least value to the greatest.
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
