// How units are divided between two arms. Arm 0 is control and arm 1 is treatment.
#pragma once

#include <bartbvm/concepts/detail/dual_functions.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/random.hpp>

#include <array>
#include <limits>
#include <string_view>

namespace bartbvm::detail {

inline void check_allocation(std::string_view function, int treated, int control) {
  check_count(function, "allocation.treated", treated, 1, 10'000);
  check_count(function, "allocation.control", control, 1, 10'000);
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

enum class Randomisation {
  blocked,  // permuted blocks of `treated + control` units
  simple    // an independent draw for each unit
};

// The ratio treated : control. Blocked 2 : 2 is 1 : 1 in blocks of four.
struct Allocation {
  int treated = 1;
  int control = 1;
  Randomisation randomisation = Randomisation::blocked;

  // Randomises `count` more units. Adds them to `enrolled`, and returns how many each arm gained.
  std::array<int, 2> enrol(std::array<int, 2>& enrolled, int count, Rng& rng) const {
    detail::check_allocation("Allocation::enrol", treated, control);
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
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

inline void check_allocation(std::string_view function, const models::Allocation& allocation) {
  check_allocation(function, allocation.treated, allocation.control);
}

}  // namespace bartbvm::detail
