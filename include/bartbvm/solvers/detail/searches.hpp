// The searches for an optimum that differ by engine.
//
// An emulator's figures are smooth in a design, Exact's move in steps and a Simulator's are noisy.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <string_view>

namespace bartbvm::detail {

struct Searches {
  OptimalDesign (*design)(std::string_view function, GoalPriors& priors, const DesignGoal& goal);

  // For the looks, margins and further criteria of `blank`, which has no stops of its own.
  OwnThresholds (*thresholds)(std::string_view function, const PreparedPrior& prepared, const Design& blank,
                              const AllowedStops& allowed, const Objective& objective);
};

}  // namespace bartbvm::detail
