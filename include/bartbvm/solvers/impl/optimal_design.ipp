// The bodies of optimal_design.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/best_design.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <ostream>
#include <string_view>

namespace bartbvm {

BARTBVM_INLINE OptimalDesign optimal_design(const PreparedPrior& prepared, const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  detail::check_goal(function, goal);
  detail::GoalPriors priors(function, prepared, goal);
  return detail::best_design(function, priors, goal);
}

BARTBVM_INLINE OptimalDesign optimal_design(const Emulator& emulator, const DesignPrior& prior,
                                            const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  detail::check_goal(function, goal);
  detail::GoalPriors priors(function, detail::prepare_prior(function, emulator, prior, {.threads = goal.threads}), goal,
                            &prior);
  return detail::best_design(function, priors, goal);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const OptimalDesign& result) {
  for (const Warning& warning : result.warnings) out << warning << '\n';
  out << result.design << "expected size " << detail::fixed(result.evaluation.expected_size, 1) << ", assurance "
      << detail::figure_text(result.evaluation.assurance);
  if (result.power) out << ", power " << detail::figure_text(*result.power);
  return out << '\n' << detail::describe(result.type_one_error) << '\n';
}

}  // namespace bartbvm
