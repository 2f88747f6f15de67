// Moving a design's success thresholds until its type I error is a stated one.
#pragma once

#include <bartbvm/design/boundary_shape.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/goldilocks.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <concepts>
#include <optional>
#include <ostream>

namespace bartbvm {

// Which of a design's own success thresholds move. Those that do all move by the same amount in z.
enum class Adjust { all_looks, last_look };

// The type I error to reach, and how.
struct CalibrateOptions {
  double type_one_error = 0.025;  // at least 1e-8
  Box region{};                   // the worst over these parameters; the others are averaged over the prior
  Adjust adjust = Adjust::all_looks;
  int threads = 0;                       // 0 uses every core
  std::optional<BoundaryShape> shape{};  // gives the thresholds this shape, in place of moving the design's own
};

// What `calibrate` returns.
struct Calibration {
  Design design{};
  TypeOneError type_one_error{};  // of that design, with the engine's warnings
};

// The design with its success thresholds moved until its type I error is the target. With Adjust::all_looks they may
// be left out, and every look then gets the same one. The prior's effect is set to the margin, so a design prior will
// do.
//
// With Exact, and on a Simulator's kept trials, the error moves in steps. It is then the largest that is not above the
// target, and the last threshold that moves is a round number well between two attainable posteriors. A Simulator
// reports the error from fresh trials, so that may be a little above the target.
//
// Refuses what type_one_error does, a target that moving those thresholds cannot give, and futility thresholds that
// would cross the new ones. Throws std::runtime_error if the worst point of the region does not settle.
Calibration calibrate(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                      const CalibrateOptions& options = {});

// The design calibrated over a prepared prior. Refuses a region, which needs the design prior itself, and otherwise
// what the call with an engine does.
Calibration calibrate(const PreparedPrior& prepared, const Design& design, const CalibrateOptions& options = {});

// What `calibrate` returns for a Goldilocks rule.
struct GoldilocksCalibration {
  Goldilocks rule{};
  Estimate type_one_error{};  // from fresh trials, so it may be a little above the target
  Simulation at_margin{};     // those trials, with their warnings
};

namespace detail {

GoldilocksCalibration calibrate_goldilocks(const AnyEngine& simulator, Goldilocks rule, const DesignPrior& prior,
                                           const CalibrateOptions& options);

}  // namespace detail

// The rule with `success` moved until its type I error, at the margin and over the prior, is the target. Every
// predictive probability moves with that threshold, so each value tried is simulated anew, on the same random numbers.
// Refuses what `simulate` does, a region, and a target that no threshold gives.
template <std::same_as<Goldilocks> Rule>
GoldilocksCalibration calibrate(const Simulator& simulator, const Rule& rule, const DesignPrior& prior,
                                const CalibrateOptions& options = {}) {
  return detail::calibrate_goldilocks(simulator, rule, prior, options);
}

// Prints the rule and its type I error.
std::ostream& operator<<(std::ostream& out, const GoldilocksCalibration& calibration);

// Prints the design and its type I error.
std::ostream& operator<<(std::ostream& out, const Calibration& calibration);

}  // namespace bartbvm
