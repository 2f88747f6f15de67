// Stand-ins for models and joint priors that the tests of this layer share.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace spaces {

inline bartbvm::detail::ParameterSpace space(std::vector<std::string> names,
                                             std::function<double(bartbvm::Point)> effect,
                                             std::vector<bartbvm::Interval> ranges = {}) {
  ranges.resize(names.size());
  return {.names = std::move(names), .ranges = std::move(ranges), .true_effect = std::move(effect)};
}

inline double last(bartbvm::Point p) { return p.back(); }
inline double difference(bartbvm::Point p) { return p[1] - p[0]; }

// Uniform on the triangle 0 < low < high < 1.
struct Ordered {
  auto names() const { return std::array{"low", "high"}; }
  int dimension() const { return 2; }
  void transform(std::span<const double> unit, std::span<double> values) const {
    values[1] = std::sqrt(unit[0]);
    values[0] = values[1] * unit[1];
  }
};

}  // namespace spaces
