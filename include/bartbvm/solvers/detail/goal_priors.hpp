// The priors that a goal's figures are reckoned under.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>
#include <bartbvm/solvers/detail/worst_null.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

struct GoalPriors {
  PreparedPrior design;
  Nulls nulls;
  std::optional<PreparedPrior> alternative;
  std::shared_ptr<GoalPriors> guide{};  // for a Simulator, once a search has needed it

  // `prior` is the one that was prepared. Only a region needs it.
  GoalPriors(std::string_view function, const PreparedPrior& prepared, const DesignGoal& goal,
             const DesignPrior* prior = nullptr)
      : design(prepared), nulls(nulls_for(function, prepared, goal, prior)) {
    if (goal.effect) alternative = at_effect(function, prepared, *goal.effect, goal.threads);
  }

 private:
  static Nulls nulls_for(std::string_view function, const PreparedPrior& prepared, const DesignGoal& goal,
                         const DesignPrior* prior) {
    const Engine& engine = state_of(prepared).engine();
    check_searched_costs(function, engine, objective_of(goal).costs);
    check_look_in_time(function, engine.space(), goal.looks.empty() ? "largest" : "the last of looks", goal.largest);
    check_look_in_time(function, engine.space(), goal.looks.empty() ? "smallest" : "looks[0]", goal.smallest);
    Design single = blank_design(goal, {goal.largest});
    if (prior == nullptr) refuse_region(function, goal.region);
    if (prior == nullptr || goal.region.empty()) return {function, prepared, single, goal.threads};
    Nulls made(function, engine, *prior, single, {goal.region, goal.threads});
    single.success[0] = 1 - goal.type_one_error.value_or(0.025);
    made.add_worst(Rules(function, single));  // a first guess at the worst point
    return made;
  }
};

// Says which target one look misses, at the size where it comes nearest.
[[noreturn]] inline void refuse_targets(std::string_view function, const GoalPriors& priors, const DesignGoal& goal,
                                        const Design& single) {
  const double assured = state_of(priors.design).assurance(function, single, 0, {});
  const bool assurance = !priors.alternative || assured < goal.assurance.value_or(0);
  const PreparedPrior& prior = assurance ? priors.design : *priors.alternative;
  const double target = (assurance ? goal.assurance : goal.power).value_or(0);
  const double limit = limiting_assurance(function, prior, single);
  const std::string most = "one look gives at most " +
                           significant(state_of(prior).assurance(function, single, 0, {}), 5) + ", at size " +
                           text(single.sizes[0]);
  const std::string level = goal.type_one_error ? " at type_one_error = " + text(*goal.type_one_error) : "";
  reject<OutOfReach>(
      function, assurance ? "assurance" : "power", target,
      limit > target
          ? (goal.looks.empty() ? "cannot be met within largest = " : "cannot be met by a last look at ") +
                text(goal.largest) + level + ": " + most
          : "is out of reach: as the size grows it tends to the limit " + significant(limit) + " (" + most + ")");
}

// One look, with the most lenient threshold that keeps the goal's type I error.
BARTBVM_SET_UP inline Design lenient_look(std::string_view function, const GoalPriors& priors, const DesignGoal& goal,
                                          int size) {
  Design single = blank_design(goal, {size});
  Rules rules(function, single);
  const double target = goal.type_one_error.value_or(0.5);
  const WorstNull worst(function, priors.nulls, rules, target);
  const auto rules_at = [&](double value) -> const Rules& {
    rules.success[0].z[0] = value;
    return rules;
  };
  const std::optional<double> found = worst.least_threshold(rules_at, target, 2, {-1e6, 1e6});
  single.success[0] = z(found ? *found : worst(rules_at(2)) > target ? infinity : -infinity);
  return single;
}

// Of two designs that meet a goal, the one with the lesser is the better.
inline std::pair<int, double> ranking_of(const DesignGoal& goal, const OptimalDesign& found) {
  const Evaluation& figures = found.evaluation;
  return {goal.minimax ? found.design.sizes.back() : 0,
          figures.expected_cost(objective_of(goal).costs) + figures.expected_loss.value_or(0)};
}

}  // namespace bartbvm::detail
