// The largest or least of some numbers, for checks. std::max, std::fmax and Eigen's maxCoeff may each drop a NaN, and a
// check on what is left would then pass a result that is not a number.
#pragma once

#include <cmath>
#include <initializer_list>
#include <limits>

namespace support {

// NaN if any value is, and if there are none, so that a check of nothing fails too.
template <class Values>
double extreme(const Values& values, double sign) {
  double found = std::numeric_limits<double>::quiet_NaN();
  for (const double value : values) {
    if (std::isnan(value)) return value;
    if (std::isnan(found) || sign * value > sign * found) found = value;
  }
  return found;
}

// worst = largest({worst, error}), largest(errors), or largest(matrix.reshaped())
template <class Values = std::initializer_list<double>>
double largest(const Values& values) {
  return extreme(values, 1);
}

template <class Values = std::initializer_list<double>>
double least(const Values& values) {
  return extreme(values, -1);
}

}  // namespace support
