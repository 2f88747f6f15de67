// A design's thresholds on the scale of the effect.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/warning.hpp>

#include <ostream>
#include <vector>

namespace bartbvm {

// The numbers of responders that stop the trial, ends included. With two arms they are those of the treated arm, when
// the control arm has `control_responders`.
struct CountBounds {
  int control = 0;  // patients; 0 with one arm
  int treated = 0;
  int control_responders = 0;
  std::vector<Interval> success{};
  std::vector<Interval> futility{};
};

// The posterior means that stop the trial at one look. Equivalence gives futility two intervals; a skipped stop, none.
struct LookBounds {
  int size = 0;
  double posterior_sd = 0;  // at which the bounds are reckoned
  std::vector<Interval> success{};
  std::vector<Interval> futility{};
  std::vector<CountBounds>
      counts{};  // from Exact alone: one for one arm, or one for each control arm that there can be
};

// A design's stopping rules as bounds on the effect's posterior mean.
struct EffectBounds {
  std::vector<LookBounds> looks{};
  std::vector<Warning> warnings{};
  EngineKind engine = EngineKind::emulator;
};

// The bounds for a normal posterior of sd lambda / √size. Refuses an invalid design, and a lambda that is not positive
// and finite.
EffectBounds effect_bounds(const Design& design, double lambda);

// Prints the warnings, a table with a row a look, and any bounds on counts.
std::ostream& operator<<(std::ostream& out, const EffectBounds& bounds);

}  // namespace bartbvm
