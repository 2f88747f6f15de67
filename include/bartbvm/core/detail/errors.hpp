// The refusals that the library itself catches. To a user each is the std::invalid_argument that the manual promises.
// They have types of their own so that no code reads a message, or mistakes a user's exception for one of these.
#pragma once

#include <stdexcept>

namespace bartbvm::detail {

// Rng was asked for a draw from a distribution that does not exist, such as one with a negative rate.
struct ImpossibleDraw : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// A look lies so far from a corrected emulator's training sizes that it has no prediction there.
struct SizeOutOfReach : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// No value of the model's parameters was found that gives the true effect asked for.
struct EffectOutOfReach : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

}  // namespace bartbvm::detail
