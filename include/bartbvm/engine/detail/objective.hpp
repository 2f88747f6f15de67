// What a solver makes least.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/method/decision.hpp>

#include <cstddef>
#include <string_view>

namespace bartbvm::detail {

// What a trial costs: the two parts add.
struct Objective {
  Costs costs{};
  Loss loss{};
};

inline void check_searched_costs(std::string_view function, const Engine& engine, const Costs& costs) {
  check_costs(function, costs, engine.space().timing != nullptr);
  if (engine.kind == EngineKind::exact && charges_for_calendar(costs))
    refuse(function, "Exact cannot search with costs.time or costs.enrolled. Use a Simulator or an emulator");
}

// But for any time and enrolment.
inline double ending_cost(const Costs& costs, bool hypothesis_true, Decision decision, std::size_t look, double size) {
  const bool success = decision == Decision::success;
  return method::cost(costs, {.false_success = success && !hypothesis_true ? 1.0 : 0.0,
                              .missed_effect = !success && hypothesis_true ? 1.0 : 0.0,
                              .size = size,
                              .looks = static_cast<double>(look + 1)});
}

// For one trial, whose effect comes from unrounded_effect.
inline double ending_cost(std::string_view function, const Objective& objective, const Rules& rules, double effect,
                          Decision decision, std::size_t look) {
  return ending_cost(objective.costs, holds(rules.hypothesis, effect), decision, look, rules.sizes[look]) +
         (objective.loss ? checked_loss(function, objective.loss, effect, decision, look) : 0);
}

}  // namespace bartbvm::detail
