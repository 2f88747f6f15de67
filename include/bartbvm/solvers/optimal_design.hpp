// The whole design that best meets a goal.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <optional>
#include <ostream>
#include <vector>

namespace bartbvm {

// A design that keeps every constraint of its goal, and its figures. A Simulator's keeps them on the trials that it was
// chosen on, and its figures are from fresh ones.
struct OptimalDesign {
  Design design{};
  Evaluation evaluation{};  // under the design prior
  TypeOneError type_one_error{};
  std::optional<double> power{};    // at the goal's effect
  std::vector<Warning> warnings{};  // under the design prior, the null and that effect
  double power_error = 0;           // one standard error, of integration or of a Simulator's trials
};

// Searches the number of looks, their sizes and their thresholds for the least expected size, or cost. Refuses an
// invalid goal, what `evaluate` does, and targets that no size up to `largest` meets, saying how near it came. Throws
// std::runtime_error if the search does not converge.
//
// Exact searches every design with two looks in one arm, if one look needs at most 250 patients. Other searches are
// local.
OptimalDesign optimal_design(const AnyEngine& engine, const DesignPrior& prior, const DesignGoal& goal);

// The best design under a prepared prior. Refuses a goal with a region, which needs the design prior itself, and
// otherwise what the call with an engine does.
OptimalDesign optimal_design(const PreparedPrior& prepared, const DesignGoal& goal);

// Prints the warnings, the design and its main figures.
std::ostream& operator<<(std::ostream& out, const OptimalDesign& result);

}  // namespace bartbvm
