// A design's type I error: averaged over the nuisance parameters, or at its worst over a region of them.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// A parameter's value.
struct NamedValue {
  std::string name{};
  double value = 0;

  friend bool operator==(const NamedValue&, const NamedValue&) = default;
};

// The probability of success when the true effect is on the margin.
struct TypeOneError {
  double value = 0;                 // non-binding futility is ignored
  double effect = 0;                // the margin; for equivalence, the worse of the two
  std::vector<NamedValue> worst{};  // where in the region it is greatest; empty without a region
  std::vector<Warning> warnings{};
  EngineKind engine = EngineKind::emulator;
  double error = 0;  // one standard error, of integration or of a Simulator's trials
  // At 95%, as Evaluation::interval. An emulator gives one from type_one_error and calibrate, unless the prior is
  // prepared.
  std::optional<Interval> interval{};
};

// Where to look for the worst case.
struct TypeOneErrorOptions {
  Box region{};     // the worst over these parameters, at most 12; the others are averaged over the prior
  int threads = 0;  // 0 uses every core
};

// The type I error. The prior's effect is set to the margin, so a design prior will do. Refuses what `evaluate` does, a
// margin that the parameters cannot give, and a region that names the parameter which sets the effect, or one that is
// in a joint prior.
//
// Exact scans the whole of a region, and climbs from its peaks. A Simulator takes the worst of 17 points on one side,
// or of the centre, the corners and 16 more on several.
TypeOneError type_one_error(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                            const TypeOneErrorOptions& options = {});

// The type I error, averaged over a prepared prior with its effect set to the margin. Refuses what `evaluate` does, and
// a margin that the parameters cannot give.
TypeOneError type_one_error(const PreparedPrior& prepared, const Design& design);

// Prints the warnings, the error, and where it is reckoned.
std::ostream& operator<<(std::ostream& out, const TypeOneError& error);

}  // namespace bartbvm
