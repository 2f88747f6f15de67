// Sets of effects, and the arms that they are about.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace bartbvm::detail {

// A set of effects: bit j is effect j.
using Effects = std::uint32_t;

constexpr Effects only(std::size_t effect) { return Effects{1} << effect; }
constexpr Effects first_effects(std::size_t count) { return only(count) - 1; }
constexpr bool has(Effects set, std::size_t effect) { return (set >> effect & 1U) != 0; }

// How far a trial would have come at one look, had no arm left.
struct ArmsAtLook {
  std::vector<double> patients{};  // by arm
  std::vector<double> events{};    // by arm; empty without a calendar
  double date = 0;
  bool cut_short = false;  // the size was not reached, so an interim look is not held
  bool delayed = false;    // the look waited for a date, past its size
};

}  // namespace bartbvm::detail
