// The whole design that best meets a goal, and the frontier of assurance against expected size.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/at_effect.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/design_search.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

struct OptimalDesign {
  Design design{};
  Evaluation evaluation{};  // under the design prior
  TypeOneError type_one_error{};
  std::optional<double> power{};    // at the goal's effect
  std::vector<Warning> warnings{};  // under the design prior, the null and that effect
};

struct Frontier {
  std::vector<OptimalDesign> points{};  // one for each assurance
};

namespace detail {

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

inline void check_frontier(const DesignGoal& goal, const std::vector<double>& assurances) {
  if (goal.assurance)
    reject("frontier", "assurance", *goal.assurance, "must be left out of the goal: the frontier varies it");
  DesignGoal each = goal;
  each.assurance = 0.5;
  check_goal("frontier", each);
  for (std::size_t i = 0; i < assurances.size(); ++i)
    check_open_probability("frontier", element("assurances", i), assurances[i]);
}

inline Frontier frontier_of(GoalPriors priors, DesignGoal goal, std::vector<double> assurances) {
  constexpr std::string_view function = "frontier";
  if (assurances.empty()) {
    if (!goal.type_one_error) refuse(function, "assurances must be given when there is no type_one_error");
    const LookLimits limits(goal);
    const DesignSearch search(function, priors, goal);
    const double least = search.single_look(limits.first).second.assurance;
    const double most = search.single_look(limits.last).second.assurance;
    if (!(most > least + 1e-4))
      refuse(function, "assurances must be given: assurance does not rise from smallest to largest");
    for (int i = 1; i <= 8; ++i) assurances.push_back(std::lerp(least, most, i / 8.25));
  }
  Frontier result;
  for (const double assurance : assurances) {
    goal.assurance = assurance;
    result.points.push_back(best_design(function, priors, goal));
  }
  return result;
}

}  // namespace detail

inline OptimalDesign optimal_design(const PreparedPrior& prepared, const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  detail::check_goal(function, goal);
  detail::GoalPriors priors(function, prepared, goal);
  return detail::best_design(function, priors, goal);
}

inline OptimalDesign optimal_design(const Emulator& emulator, const DesignPrior& prior, const DesignGoal& goal) {
  constexpr std::string_view function = "optimal_design";
  detail::check_goal(function, goal);
  detail::GoalPriors priors(function, detail::prepare_prior(function, emulator, prior, {.threads = goal.threads}), goal,
                            &prior);
  return detail::best_design(function, priors, goal);
}

// The best design for each assurance. By default, eight between those of the smallest and the largest one-look design.
inline Frontier frontier(const PreparedPrior& prepared, const DesignGoal& goal,
                         const std::vector<double>& assurances = {}) {
  detail::check_frontier(goal, assurances);
  return detail::frontier_of({"frontier", prepared, goal}, goal, assurances);
}

inline Frontier frontier(const Emulator& emulator, const DesignPrior& prior, const DesignGoal& goal,
                         const std::vector<double>& assurances = {}) {
  detail::check_frontier(goal, assurances);
  const PreparedPrior prepared = detail::prepare_prior("frontier", emulator, prior, {.threads = goal.threads});
  return detail::frontier_of({"frontier", prepared, goal, &prior}, goal, assurances);
}

inline std::ostream& operator<<(std::ostream& out, const OptimalDesign& result) {
  for (const Warning& warning : result.warnings) out << warning << '\n';
  out << result.design << "expected size " << detail::fixed(result.evaluation.expected_size, 1) << ", assurance "
      << detail::figure_text(result.evaluation.assurance);
  if (result.power) out << ", power " << detail::figure_text(*result.power);
  return out << '\n' << detail::describe(result.type_one_error) << '\n';
}

inline std::ostream& operator<<(std::ostream& out, const Frontier& frontier) {
  std::vector<Warning> warnings;
  detail::TextTable table;
  table.add({"assurance", "expected size", "type I error", "looks at"});
  for (const OptimalDesign& point : frontier.points) {
    detail::merge_warnings(warnings, point.warnings);
    std::vector<std::string> sizes;
    sizes.reserve(point.design.sizes.size());
    for (const int size : point.design.sizes) sizes.push_back(detail::text(size));
    table.add({detail::figure_text(point.evaluation.assurance), detail::fixed(point.evaluation.expected_size, 1),
               detail::figure_text(point.type_one_error.value), detail::joined(sizes)});
  }
  for (const Warning& warning : warnings) out << warning << '\n';
  return out << table;
}

}  // namespace bartbvm
