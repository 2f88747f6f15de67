// The chance that a running trial will end in success, from its posterior so far.
#pragma once

#include <bartbvm/design/design.hpp>

namespace bartbvm {

// The effect's posterior at some size, which need not be a planned look. It is taken as normal.
struct Interim {
  int size = 0;
  double mean = 0;
  double sd = 0;
};

// The probability of success at a later look if the true effect is `effect`. Later futility stops are obeyed.
// Refuses an invalid design, a size that is not positive and below the last look's, an sd that is not positive, and any
// number that is not finite.
double conditional_power(const Design& design, const Interim& now, double effect);

// The probability of success at a later look, with the effect averaged over the interim posterior. Later futility stops
// are obeyed. Refuses what conditional_power does.
double predictive_power(const Design& design, const Interim& now);

}  // namespace bartbvm
