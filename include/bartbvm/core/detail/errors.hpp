// The refusals that the library itself catches. To a user each is the std::invalid_argument that the manual promises.
// They have types of their own so that no code reads a message, or mistakes a user's exception for one of these.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace bartbvm::detail {

// Rng was asked for a draw from a distribution that does not exist, such as one with a negative rate.
struct ImpossibleDraw : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// What was asked for is well formed, but has no answer here. A report gives the cause in place of the figure.
// Beside the two cases below, a joint prior may leave a parameter's range at one of its points, and a predictive
// threshold may cross the other threshold at some sizes and not at others.
class OutOfReach : public std::invalid_argument {
 public:
  // The message ends with the cause, which takes this many characters.
  OutOfReach(const std::string& message, std::size_t cause_length)
      : std::invalid_argument(message), cause_start_(message.size() - cause_length) {}

  const char* cause() const { return what() + cause_start_; }

 private:
  std::size_t cause_start_;
};

// A look lies so far from a corrected emulator's training sizes that it has no prediction there.
struct SizeOutOfReach : OutOfReach {
  using OutOfReach::OutOfReach;
};

// No value of the model's parameters was found that gives the true effect asked for.
struct EffectOutOfReach : OutOfReach {
  using OutOfReach::OutOfReach;
};

}  // namespace bartbvm::detail
