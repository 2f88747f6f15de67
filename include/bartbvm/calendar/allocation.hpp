// How units are divided between two arms. Arm 0 is control and arm 1 is treatment.
#pragma once

#include <bartbvm/core/random.hpp>

#include <array>
#include <cstddef>
#include <string_view>

namespace bartbvm::models {

// How a unit, which is a patient or a cluster, is given its arm.
enum class Randomisation {
  blocked,  // permuted blocks of `treated + control` units
  simple    // an independent draw for each unit
};

// The ratio treated : control. Blocked 2 : 2 is 1 : 1 in blocks of four.
struct Allocation {
  int treated = 1;
  int control = 1;
  Randomisation randomisation = Randomisation::blocked;

  // Randomises `count` more units. Adds them to `enrolled`, and returns how many each arm gained, control first.
  // Refuses what `check` does, a negative count, and a total that an int cannot hold.
  std::array<int, 2> enrol(std::array<int, 2>& enrolled, int count, Rng& rng) const;

  // Adds `count` units to one arm of `enrolled`, and returns that arm as an index. Refuses an arm other than 0 and 1,
  // and what enrol does of the count.
  static std::size_t assign(std::array<int, 2>& enrolled, int arm, int count);

  // Refuses `treated` or `control` outside [1, 10000], with a message that begins with the name of the model.
  void check(std::string_view model) const;
};

}  // namespace bartbvm::models
