// A design's thresholds on the scale of the effect.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/warning.hpp>

#include <ostream>
#include <vector>

namespace bartbvm {

// The posterior means that stop the trial at one look. Equivalence gives futility two intervals; a skipped stop, none.
struct LookBounds {
  int size = 0;
  double posterior_sd = 0;  // at which the bounds are reckoned
  std::vector<Interval> success{};
  std::vector<Interval> futility{};
};

// A design's stopping rules as bounds on the effect's posterior mean.
struct EffectBounds {
  std::vector<LookBounds> looks{};
  std::vector<Warning> warnings{};  // of the emulator that gave the bounds
};

// The bounds for a normal posterior of sd lambda / √size. Refuses an invalid design, and a lambda that is not positive
// and finite.
EffectBounds effect_bounds(const Design& design, double lambda);

// Prints the warnings, and a table with a row a look.
std::ostream& operator<<(std::ostream& out, const EffectBounds& bounds);

}  // namespace bartbvm
