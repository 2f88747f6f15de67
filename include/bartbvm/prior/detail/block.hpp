// One independent block of a design prior, as the library reads it.
#pragma once

#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr long long most_prior_dimensions = 3667;  // the size of Boost's table of Sobol directions

using UnitMap = std::function<void(std::span<const double> unit, std::span<double> values)>;

// How a block's own parameters act on a model's effect, with the other blocks at typical values.
struct BlockEffect {
  std::vector<bool> moves{};
  std::function<double(Point values)> at{};
};

struct PriorBlock {
  enum class Kind { independent, normal, table, cube };

  Kind kind = Kind::cube;
  std::vector<std::string> names{};
  std::string text{};
  std::size_t dimension = 0;
  UnitMap transform{};
  std::vector<Interval> support{};    // empty when only drawing can tell
  std::vector<Marginal> marginals{};  // empty unless every combination of their values is a valid point
  std::vector<double> typical{};      // empty when it is the image of the cube's centre
  // Optional: another map to the same prior, along whose first dimensions the effect varies most.
  std::function<UnitMap(const BlockEffect&)> arranged{};
  // One list a name, with no regard to how the names depend on `apart`. Absent when `marginals` say everything, or only
  // drawing can tell.
  std::function<std::vector<Traits>(std::string_view apart)> traits{};
};

}  // namespace bartbvm::detail
