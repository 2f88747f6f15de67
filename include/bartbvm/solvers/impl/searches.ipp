// The searches of Exact and of Simulator.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/best_design.hpp>
#include <bartbvm/solvers/detail/count_boundaries.hpp>
#include <bartbvm/solvers/detail/count_problem.hpp>
#include <bartbvm/solvers/detail/count_search.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/guided_search.hpp>
#include <bartbvm/solvers/detail/path_thresholds.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/searches.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <string_view>

namespace bartbvm::detail {

inline OptimalDesign best_by_enumeration(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  return confirmed(function, priors, goal,
                   [&](bool strict) { return CountSearch(function, priors, goal, strict).best(); });
}

inline OwnThresholds least_cost_by_enumeration(std::string_view function, const PreparedPrior& prepared,
                                               const Design& blank, const AllowedStops& allowed,
                                               const Objective& objective) {
  const CountProblem problem(function, prepared, objective, {}, !blank.futility.empty());
  const CountBoundaries boundaries(problem, Rules(function, blank), allowed);
  return boundaries.thresholds(boundaries.induced({}, 20).cuts);
}

// The answer is not confirmed: to choose by the fresh trials would make them flatter it too.
inline OptimalDesign best_by_simulation(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  return assessed(function, priors, goal, guided_design(function, priors, goal));
}

inline OwnThresholds least_cost_by_simulation(std::string_view function, const PreparedPrior& prepared,
                                              const Design& blank, const AllowedStops& allowed,
                                              const Objective& objective) {
  const Rules rules(function, blank);
  return least_cost_on_paths(function, *simulated(prepared).paths(function, rules, 0.5), rules, !blank.futility.empty(),
                             allowed, objective);
}

BARTBVM_INLINE const Searches& exact_searches() {
  static constexpr Searches searches{best_by_enumeration, least_cost_by_enumeration};
  return searches;
}

BARTBVM_INLINE const Searches& simulator_searches() {
  static constexpr Searches searches{best_by_simulation, least_cost_by_simulation};
  return searches;
}

}  // namespace bartbvm::detail
