// Round tick values.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/report/detail/markup.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr Interval empty_range{std::numeric_limits<double>::infinity(),
                                      -std::numeric_limits<double>::infinity()};

inline void cover(Interval& range, double value) {
  if (std::isfinite(value)) range = {std::min(range.lower, value), std::max(range.upper, value)};
}

// The least of 1, 2 and 5 times a power of ten that is at least `least`.
inline double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  const double ratio = least / power * (1 - 1e-9);
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

struct Tick {
  double value = 0;
  std::string label{};
};

struct Axis {
  Interval range{};
  std::vector<Tick> ticks{};
  double label_width = 0;  // of the widest, in ems

  void add(double value, std::string label) {
    label_width = std::max(label_width, text_width(label));
    ticks.push_back({value, std::move(label)});
  }
};

// Covers `data` with about `steps` round steps, and ends on ticks. `whole` keeps the ticks to whole numbers.
BARTBVM_SET_UP inline Axis round_axis(Interval data, double steps, bool whole = false) {
  if (data.lower > data.upper) data = {0, 1};
  data = {std::clamp(data.lower, -1e300, 1e300), std::clamp(data.upper, -1e300, 1e300)};
  const double largest = std::max(std::abs(data.lower), std::abs(data.upper));
  if (data.upper - data.lower <= 1e-9 * largest || largest < 1e-290) {
    const double room = largest < 1e-290 ? 1 : largest / 10;
    data = {data.lower - room, data.upper + room};
  }
  const double step = std::max(round_step((data.upper - data.lower) / steps), whole ? 1.0 : 0.0);
  const double first = std::floor(data.lower / step + 1e-6);
  const double last = std::max(first + 1, std::ceil(data.upper / step - 1e-6));
  const int decimals = -static_cast<int>(std::floor(std::log10(step) + 1e-9));
  const bool plain = decimals <= 6 && largest < 1e10;
  Axis axis{.range = {first * step, last * step}};
  for (int i = 0; i <= static_cast<int>(last - first); ++i) {
    const double value = (first + i) * step;
    axis.add(value, plain ? fixed(value, std::max(decimals, 0)) : significant(value, 12));
  }
  return axis;
}

// For logarithms, with ticks at round values of the ratios themselves.
BARTBVM_SET_UP inline Axis ratio_axis(Interval logs, double steps) {
  const Interval range = round_axis(logs, 4 * steps).range;
  Axis axis{.range = range};
  const double least_gap = 0.75 * (range.upper - range.lower) / steps;
  const bool wide = range.upper - range.lower > 2;
  std::vector<double> ratios;
  for (int power = -9; wide && power <= 9; ++power) {
    for (const double digit : {1, 2, 5}) ratios.push_back(digit * std::pow(10.0, power));
  }
  if (!wide) {
    for (const Tick& tick : round_axis({std::exp(range.lower), std::exp(range.upper)}, 2 * steps).ticks)
      ratios.push_back(tick.value);
  }
  for (const double ratio : ratios) {
    const double value = std::log(ratio);
    // A ratio of 1 is always kept, so its neighbours make room for it.
    const bool crowded = (!axis.ticks.empty() && value - axis.ticks.back().value < least_gap) ||
                         (range.contains(0) && std::abs(value) < least_gap);
    if (range.contains(value) && (!crowded || std::abs(value) < 1e-9)) axis.add(value, significant(ratio, 6));
  }
  return axis;
}

}  // namespace bartbvm::detail
