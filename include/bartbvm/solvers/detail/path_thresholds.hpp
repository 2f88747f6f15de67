// The thresholds of least mean cost over kept trials.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/detail/paths.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Goes back through the looks, giving each its best cut for the trials that reach it, until none changes. With no stops
// as yet, the first pass is backward induction.
BARTBVM_SET_UP inline OwnThresholds least_cost_on_paths(std::string_view function, const Paths& paths,
                                                        const Rules& rules, bool own_futility,
                                                        const AllowedStops& allowed, const Objective& objective) {
  const std::size_t looks = rules.looks();
  const auto orders = tabulated(looks, [&](std::size_t k) {
    return LookOrder(rules, k, own_futility, paths.trials(), [&](std::size_t trial) { return paths.at(trial, k); });
  });
  std::vector<Cut> cuts = mapped(orders, &LookOrder::no_stops);
  std::vector<Cut> before;
  for (int pass = 0; pass < 20 && cuts != before; ++pass) {
    before = cuts;
    const auto last_reached = tabulated(paths.trials(), [&](std::size_t trial) {
      std::size_t k = 0;
      while (k + 1 < looks && orders[k].decision(trial, cuts[k]) == Decision::none) ++k;
      return k;
    });
    std::vector<double> going_on(paths.trials());
    for (std::size_t k = looks; k-- > 0;) {
      const auto cost = [&](std::size_t trial, Decision decision) {
        if (decision == Decision::none && k + 1 < looks) return going_on[trial];
        return ending_cost(function, objective, rules, paths.effect(trial), decision, k) +
               paths.calendar_cost(trial, k, objective.costs);
      };
      const auto if_reached = [&](std::size_t trial, Decision decision) {
        return last_reached[trial] >= k ? cost(trial, decision) : 0;
      };
      cuts[k] = orders[k].best_cut(cuts[k], allowed.success[k], allowed.futility[k], orders[k].sums(if_reached));
      for (std::size_t trial = 0; trial < going_on.size(); ++trial)
        going_on[trial] = cost(trial, orders[k].decision(trial, cuts[k]));
    }
  }
  OwnThresholds found;
  for (std::size_t k = 0; k < looks; ++k) orders[k].add_thresholds(found, cuts[k]);
  return found;
}

}  // namespace bartbvm::detail
