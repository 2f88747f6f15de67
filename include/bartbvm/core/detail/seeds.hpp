// From a user's seed to unrelated seeds, one for each purpose.
#pragma once

#include <cstdint>

namespace bartbvm::detail {

// SplitMix64's finaliser (Steele, Lea and Flood 2014): a bijection that spreads every input bit.
constexpr std::uint64_t mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15U;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

// One user's seed serves several purposes, which must not share random numbers.
enum class Purpose : std::uint64_t {
  hypercube = 1,
  training,
  analysis,
  regression,
  integration,
  trials,
  prediction,
  probe,
  focus,
  trends,
  method_error,
  search,
  paths,
  calendars,
  correlations,
  walks
};

constexpr std::uint64_t seed_for(Purpose purpose, std::uint64_t seed) {
  return mix(mix(seed) + static_cast<std::uint64_t>(purpose));
}

}  // namespace bartbvm::detail
