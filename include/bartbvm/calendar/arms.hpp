// The arms of a trial with several effects.
#pragma once

#include <bartbvm/calendar/allocation.hpp>

#include <vector>

namespace bartbvm {

// The most effects that a JointModel may have.
inline constexpr int max_effects = 16;

// What a JointModel says of its arms. Arm 0 is the control, if there is one.
//   Arms{.shares = {2, 1, 1, 1}, .separate = true}    // three doses, and twice as many controls
//   Arms{.shares = {1, 1}, .of_effects = {1, 1}}      // two endpoints
struct Arms {
  std::vector<int> shares{};  // each arm's places in a block, from 1 to 10,000
  // The arm that each effect is about. An arm leaves once all its effects are settled, and one that no effect is about
  // stays to the end. Left out, effect j is about arm j + 1.
  std::vector<int> of_effects{};
  // Each effect's posterior rests on its own outcomes and the control's alone, so that one arm's leaving changes no
  // other's data or posterior. If arms can leave, `emulate` needs this.
  bool separate = false;
  models::Randomisation randomisation = models::Randomisation::blocked;
};

// What one arm gains before a look. The places of an arm that has left go to no one.
struct Intake {
  int patients = 0;
  bool open = true;  // false once the arm has left
};

}  // namespace bartbvm
