// The bodies of allocation.hpp.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/random.hpp>

#include <array>
#include <limits>
#include <string_view>

namespace bartbvm::models {

BARTBVM_INLINE void Allocation::check(std::string_view model) const {
  detail::check_count(model, "allocation.treated", treated, 1, 10'000);
  detail::check_count(model, "allocation.control", control, 1, 10'000);
}

BARTBVM_INLINE std::size_t Allocation::assign(std::array<int, 2>& enrolled, int arm, int count) {
  detail::check_count("accrue_arm", "arm", arm, 0, 1);
  detail::check_count("accrue_arm", "count", count, 0, std::numeric_limits<int>::max() - enrolled[0] - enrolled[1]);
  const auto place = static_cast<std::size_t>(arm);
  enrolled[place] += count;
  return place;
}

BARTBVM_INLINE std::array<int, 2> Allocation::enrol(std::array<int, 2>& enrolled, int count, Rng& rng) const {
  check("Allocation::enrol");
  const int before = enrolled[0] + enrolled[1];
  detail::check_count("Allocation::enrol", "count", count, 0, std::numeric_limits<int>::max() - before);
  const int block = treated + control;
  int gained = 0;
  if (randomisation == Randomisation::simple) {
    gained = rng.binomial(count, static_cast<double>(treated) / block);
  } else {
    // Finished blocks are balanced, so only the order within the last one is drawn.
    const int after = before + count;
    const bool same_block = after / block == before / block;
    int in_block = same_block ? enrolled[1] - before / block * treated : 0;
    for (int place = same_block ? before % block : 0; place < after % block; ++place) {
      if (rng.below(block - place) < treated - in_block) ++in_block;
    }
    gained = after / block * treated + in_block - enrolled[1];
  }
  enrolled[0] += count - gained;
  enrolled[1] += gained;
  return {count - gained, gained};
}

}  // namespace bartbvm::models
