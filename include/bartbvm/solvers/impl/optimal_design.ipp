// The bodies of optimal_design.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/best_design.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <ostream>
#include <string_view>

namespace bartbvm {

BARTBVM_INLINE OptimalDesign optimal_design(const PreparedPrior& prepared, const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  const DesignGoal checked = detail::checked_goal(function, goal);
  detail::GoalPriors priors(function, prepared, checked);
  return detail::best_design(function, priors, checked);
}

BARTBVM_INLINE OptimalDesign optimal_design(const AnyEngine& engine, const DesignPrior& prior, const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  const DesignGoal checked = detail::checked_goal(function, goal);
  const PreparedPrior prepared = detail::prepare_prior(function, state_of(engine), prior, {{.threads = goal.threads}});
  detail::GoalPriors priors(function, prepared, checked, &prior);
  return detail::best_design(function, priors, checked);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const OptimalDesign& result) {
  for (const Warning& warning : result.warnings) out << warning << '\n';
  const Evaluation& figures = result.evaluation;
  const auto shown = [&](double value, double error, int decimals) {
    return detail::figure_text(value, decimals) + (figures.noise ? " (se " + detail::significant(error, 2) + ")" : "");
  };
  out << result.design << "expected size "
      << shown(figures.expected_size, figures.error(&Characteristics::expected_size), 1) << ", assurance "
      << shown(figures.assurance, figures.error(&Characteristics::assurance), 4);
  if (result.power) out << ", power " << shown(*result.power, result.power_error, 4);
  if (const auto& timeline = figures.timeline) {
    out << "\nexpected duration " << detail::figure_text(timeline->duration.mean, 2) << ", enrolment "
        << detail::figure_text(timeline->enrolled.mean, 1);
  }
  return out << '\n' << detail::describe(result.type_one_error) << '\n';
}

}  // namespace bartbvm
