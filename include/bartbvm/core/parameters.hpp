// The small values that every part of the library passes about.
#pragma once

#include <limits>
#include <span>

namespace bartbvm {

// The values that generate a trial's data, in the order of the model's parameters().
using Point = std::span<const double>;

// A closed interval: a parameter's range, a side of a box, or a credible interval. By default it is the whole line.
struct Interval {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();

  // Whether the value lies between the ends, or on one. NaN does not.
  bool contains(double value) const { return lower <= value && value <= upper; }
  friend bool operator==(const Interval&, const Interval&) = default;
};

// A figure found by simulation.
struct Estimate {
  double value = 0;
  double error = 0;  // one standard error

  friend bool operator==(const Estimate&, const Estimate&) = default;
};

}  // namespace bartbvm
