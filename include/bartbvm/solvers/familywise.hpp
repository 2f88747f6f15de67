// A joint design's familywise type I error, and the thresholds that keep one.
#pragma once

#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/calibrate.hpp>

#include <concepts>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm {

// One effect, where the familywise error is at its worst.
struct EffectAtWorst {
  std::string name{};
  bool null = true;  // whether a claim on it is false
  // Its true value. Absent if it is so far out that the effect is certain to pass, or if it is null, certain not to.
  std::optional<double> effect{};
};

// The chance of any false claim, at its worst over the true effects and averaged over the other parameters.
struct FamilywiseError {
  double value = 0;                    // non-binding futility is ignored
  std::vector<EffectAtWorst> worst{};  // in the model's order
  std::vector<Warning> warnings{};
  EngineKind engine = EngineKind::emulator;
  double error = 0;     // one standard error, of integration or of a Simulator's trials
  Interval interval{};  // at 95%, as JointEvaluation::interval
};

// What `calibrate` returns for a joint design.
struct JointCalibration {
  JointDesign design{};
  FamilywiseError type_one_error{};  // of that design, with the engine's warnings
};

namespace detail {
FamilywiseError familywise_error(const JointEngine& engine, const JointDesign& design, const DesignPrior& prior,
                                 const TypeOneErrorOptions& options);
JointCalibration calibrate_jointly(const JointEngine& engine, const JointDesign& design, const DesignPrior& prior,
                                   const CalibrateOptions& options);
JointDesign spend_jointly(const JointEngine& engine, const JointDesign& design, const DesignPrior& prior,
                          const Spending& alpha);
}  // namespace detail

// The familywise error at its worst over which effects are null, while the others range up to certain success. The
// prior's effects are set, so a design prior will do. Refuses what `evaluate` does, margins that the parameters cannot
// all give at once, and a region: fix those parameters with DesignPrior::with instead.
template <std::same_as<JointDesign> D = JointDesign>
FamilywiseError type_one_error(const AnyJointEngine& engine, const D& design, const DesignPrior& prior,
                               const TypeOneErrorOptions& options = {}) {
  return detail::familywise_error(state_of(engine), design, prior, options);
}

// The design with its success thresholds moved until that error is the target. The effects' own thresholds move with
// the shared ones. A shape replaces only the shared ones. Those may be left out, as for one effect. A Simulator reports
// the error from fresh trials, so that may be a little above the target.
//
// Refuses what type_one_error does, a target that moving those thresholds cannot give, and futility thresholds that
// would cross the new ones.
template <std::same_as<JointDesign> D = JointDesign>
JointCalibration calibrate(const AnyJointEngine& engine, const D& design, const DesignPrior& prior,
                           const CalibrateOptions& options = {}) {
  return detail::calibrate_jointly(state_of(engine), design, prior, options);
}

// The same looks, with shared success thresholds at which the familywise error by each look is, at its worst, what
// `alpha` has spent. The design's shared ones may be left out, and a look that skips its stop passes its error on.
// Refuses what type_one_error does, an invalid spending function, and other rules that leave no such thresholds.
template <std::same_as<JointDesign> D = JointDesign>
JointDesign spend(const AnyJointEngine& engine, const D& design, const DesignPrior& prior, const Spending& alpha) {
  return detail::spend_jointly(state_of(engine), design, prior, alpha);
}

// Prints the warnings, the error, and where it is at its worst.
std::ostream& operator<<(std::ostream& out, const FamilywiseError& error);

// Prints the design and its familywise error.
std::ostream& operator<<(std::ostream& out, const JointCalibration& calibration);

}  // namespace bartbvm
