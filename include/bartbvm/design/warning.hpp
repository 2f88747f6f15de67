// A reason not to trust a result.
#pragma once

#include <ostream>
#include <string>

namespace bartbvm {

// A reason not to trust a result. Results carry their warnings, and print them first.
struct Warning {
  // The cause.
  enum class Kind {
    plain_formula,           // a one-size emulator's own replicates contradict the plain formula
    not_normal,              // γ is too discrete, or has a shape that the emulator does not follow
    outside_box,             // over 5% of the design prior is outside the training box
    outside_sizes,           // a look is outside the training sizes, or between two where γ bends sharply
    chains,                  // not given: the chains' disagreement is in the intervals
    other_margin,            // the design's margin is not the one trained on, and γ does not carry over to it
    failed_fits,             // so many fits failed that leaving them out may matter
    imprecise,               // a simulation or a training run ran out of trials before it met its precision
    suspect_model,           // the posteriors run against the true effect, or their sd is far from their means' spread
    few_points,              // too few training points to learn how γ depends on the parameters
    correlated_looks,        // no one clock gives the correlations between a trial's looks
    not_measured,            // the emulator has no trials to hold out, so the method's error is unknown
    approximate_predictive,  // predictive() stops other trials than the real predictive probability would
    moved_looks,             // the calendar skips a look or delays one, which an emulator does not follow
    correlated_effects,  // the correlation of several effects is not what the emulator learnt, or was not learnt here
    worst_at_edge        // a familywise error is still rising where the search for its worst case ends
  };

  Kind kind = Kind::plain_formula;
  double error = 0;       // roughly how far off a reported probability may be
  std::string message{};  // what is wrong, and what to do next
};

// Prints "Warning: " and the message.
std::ostream& operator<<(std::ostream& out, const Warning& warning);

}  // namespace bartbvm
