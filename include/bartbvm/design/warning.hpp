// A reason not to trust a result.
#pragma once

#include <ostream>
#include <string>

namespace bartbvm {

// A reason not to trust a result. Results carry their warnings, and print them first.
struct Warning {
  // The cause.
  enum class Kind {
    plain_formula,    // a one-size emulator's own replicates contradict the plain formula
    not_normal,       // γ is far from normal, or too discrete
    outside_box,      // over 5% of the design prior is outside the training box
    outside_sizes,    // a look is well outside a two-size emulator's sizes, or far below a one-size emulator's
    chains,           // the regressor's chains disagree
    other_margin,     // the design's margin is not the one trained on, and γ does not carry over to it
    failed_fits,      // so many fits failed that leaving them out may matter
    imprecise,        // a simulation ran out of trials before it met its precision
    suspect_model,    // the posteriors run against the true effect, or their sd is far from their means' spread
    few_points,       // too few training points to learn how γ departs from the plain formula
    correlated_looks  // a trial's looks share more, or less, than its patients explain
  };

  Kind kind = Kind::plain_formula;
  double error = 0;       // roughly how far off a reported probability may be
  std::string message{};  // what is wrong, and what to do next
};

// Prints "Warning: " and the message.
std::ostream& operator<<(std::ostream& out, const Warning& warning);

}  // namespace bartbvm
