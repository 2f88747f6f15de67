// The search for a whole design, with its answer confirmed by `evaluate`.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/design_search.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/searches.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <functional>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline OptimalDesign assessed(std::string_view function, const GoalPriors& priors, const DesignGoal& goal,
                              const Design& design) {
  OptimalDesign result{.design = design,
                       .evaluation = evaluate_prepared(function, priors.design, design, {.loss = goal.loss}),
                       .type_one_error = priors.nulls.error_of(design)};
  result.warnings = result.evaluation.warnings;
  merge_warnings(result.warnings, result.type_one_error.warnings);
  if (priors.alternative) {
    const Evaluation powered = evaluate_prepared(function, *priors.alternative, design, {});
    result.power = powered.assurance;
    result.power_error = powered.error(&Characteristics::assurance);
    merge_warnings(result.warnings, powered.warnings);
  }
  return result;
}

// Only a design that `evaluate` finds to keep every constraint is returned. Assessing one may find a worse point of
// the region, which the next search must then respect too. Failing that, the search is made once more, strictly.
inline OptimalDesign confirmed(std::string_view function, GoalPriors& priors, const DesignGoal& goal,
                               const std::function<Design(bool strict)>& search) {
  bool strict = false;
  for (int round = 0; round < 12; ++round) {
    const Design design = search(strict);
    const bool worse_null = priors.nulls.add_worst(Rules(function, design));
    OptimalDesign result = assessed(function, priors, goal, design);
    if (result.type_one_error.value <= goal.type_one_error.value_or(1) &&
        result.evaluation.assurance >= goal.assurance.value_or(0) && result.power >= goal.power)
      return result;
    if (!worse_null && std::exchange(strict, true)) break;
  }
  fail(function, "the search did not converge on a design that keeps every constraint");
}

inline OptimalDesign best_on_emulator(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  return confirmed(function, priors, goal, [&](bool) { return DesignSearch(function, priors, goal).best(); });
}

inline OptimalDesign best_design(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  const Searches* const own = state_of(priors.design).engine().searches();
  return (own != nullptr ? own->design : best_on_emulator)(function, priors, goal);
}

}  // namespace bartbvm::detail
