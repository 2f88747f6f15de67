// The search for a whole design, with its answer confirmed by `evaluate`.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/evaluate_prepared.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/design_search.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <cstddef>
#include <string_view>

namespace bartbvm::detail {

inline OptimalDesign assessed(std::string_view function, GoalPriors& priors, const DesignGoal& goal,
                              const Design& design) {
  OptimalDesign result{.design = design,
                       .evaluation = evaluate_prepared(function, priors.design, design, {.loss = goal.loss}),
                       .type_one_error = priors.nulls.error_of(design)};
  result.warnings = result.evaluation.warnings;
  merge_warnings(result.warnings, result.type_one_error.warnings);
  if (priors.alternative) {
    const Evaluation powered = evaluate_prepared(function, *priors.alternative, design, {});
    result.power = powered.assurance;
    merge_warnings(result.warnings, powered.warnings);
  }
  return result;
}

// Only a design that `evaluate` finds to keep every constraint is returned. Assessing one may find a worse point of
// the region, which the next search must then respect too.
inline OptimalDesign best_design(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  for (int round = 0; round < 12; ++round) {
    const std::size_t nulls = priors.nulls.all().size();
    OptimalDesign result = assessed(function, priors, goal, DesignSearch(function, priors, goal).best());
    if (result.type_one_error.value <= goal.type_one_error.value_or(1) &&
        result.evaluation.assurance >= goal.assurance.value_or(0) && result.power >= goal.power)
      return result;
    if (priors.nulls.all().size() == nulls) break;
  }
  fail(function, "the search did not converge on a design that keeps every constraint");
}

}  // namespace bartbvm::detail
