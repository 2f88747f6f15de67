// The bodies of frontier.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/engine_kind.hpp>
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
#include <bartbvm/solvers/frontier.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <cmath>
#include <cstddef>
#include <ostream>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline DesignGoal checked_frontier(const DesignGoal& goal, const std::vector<double>& assurances) {
  if (goal.assurance)
    reject("frontier", "assurance", *goal.assurance, "must be left out of the goal: the frontier varies it");
  DesignGoal each = goal;
  each.assurance = 0.5;
  for (std::size_t i = 0; i < assurances.size(); ++i)
    check_open_probability("frontier", element("assurances", i), assurances[i]);
  return checked_goal("frontier", each);
}

inline Frontier frontier_of(GoalPriors priors, DesignGoal goal, std::vector<double> assurances) {
  constexpr std::string_view function = "frontier";
  if (assurances.empty()) {
    if (!goal.type_one_error) refuse(function, "assurances must be given when there is no type_one_error");
    const LookLimits limits(goal);
    const auto one_look = [&](int blocks) {
      return state_of(priors.design)
          .assurance(function, lenient_look(function, priors, goal, blocks * goal.block), 0, {});
    };
    const double least = one_look(limits.first);
    const double most = one_look(limits.last);
    if (!(most > least + 1e-4))
      refuse(function, "assurances must be given: assurance does not rise from smallest to largest");
    for (int i = 1; i <= 8; ++i) assurances.push_back(std::lerp(least, most, i / 8.25));
  }
  Frontier result;
  for (const double assurance : assurances) {
    goal.assurance = assurance;
    result.points.push_back(best_design(function, priors, goal));
  }
  // A local search can miss a design that it finds for a higher target.
  for (std::size_t i = 0; i < assurances.size() && state_of(priors.design).engine().kind == EngineKind::exact; ++i) {
    for (const OptimalDesign& other : result.points) {
      if (other.evaluation.assurance >= assurances[i] && ranking_of(goal, other) < ranking_of(goal, result.points[i]))
        result.points[i] = other;
    }
  }
  return result;
}

}  // namespace detail

BARTBVM_INLINE Frontier frontier(const PreparedPrior& prepared, const DesignGoal& goal,
                                 const std::vector<double>& assurances) {
  const DesignGoal checked = detail::checked_frontier(goal, assurances);
  return detail::frontier_of({"frontier", prepared, checked}, checked, assurances);
}

BARTBVM_INLINE Frontier frontier(const AnyEngine& engine, const DesignPrior& prior, const DesignGoal& goal,
                                 const std::vector<double>& assurances) {
  const DesignGoal checked = detail::checked_frontier(goal, assurances);
  const PreparedPrior prepared =
      detail::prepare_prior("frontier", state_of(engine), prior, {{.threads = goal.threads}});
  return detail::frontier_of({"frontier", prepared, checked, &prior}, checked, assurances);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Frontier& frontier) {
  std::vector<Warning> warnings;
  detail::TextTable table;
  table.add({"assurance", "expected size", "type I error", "looks at"});
  for (const OptimalDesign& point : frontier.points) {
    detail::merge_warnings(warnings, point.warnings);
    table.add({detail::figure_text(point.evaluation.assurance), detail::fixed(point.evaluation.expected_size, 1),
               detail::figure_text(point.type_one_error.value), detail::integer_list(point.design.sizes)});
  }
  for (const Warning& warning : warnings) out << warning << '\n';
  if (!frontier.points.empty()) out << frontier.points[0].evaluation.method << '\n';
  return out << table;
}

}  // namespace bartbvm
