// A prepared prior with its effect set, so that one prior serves for assurance, power and the type I error.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>  // IWYU pragma: keep
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/scenario.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline PreparedPrior at_effect(std::string_view function, const PreparedPrior& prepared, double effect, int threads) {
  check_finite(function, "effect", effect);
  const IntegrationPoints& prior = state_of(prepared).prior;
  if (std::all_of(prior.effects.begin(), prior.effects.end(), [&](double own) { return own == effect; }))
    return prepared;
  const EmulatorState& state = state_of(prepared.emulator());
  IntegrationPoints made = prior;
  const EffectSetter setter =
      effect_setter_for(function, state.space, rows_of(made.points, 0, std::min(made.points.rows(), setter_points)));
  for (Eigen::Index i = 0; i < made.points.rows(); ++i) {
    Eigen::VectorXd point = made.points.row(i);
    setter.set(span_of(point), effect);
    made.points.row(i) = point;
    made.effects[i] = effect;
  }
  made.scenario = std::make_shared<const ScenarioValues>(with_effect(*prior.scenario, setter.parameter(), effect));
  made.predicted = state.predict(made.points, made.effects, threads);
  return PreparedPrior(std::move(made));
}

// The effects at which a type I error is reckoned: the edges of the design's own hypothesis.
inline std::vector<double> null_effects(const Design& design) {
  if (design.direction == Direction::inside) return {design.margin, design.upper_margin};
  return {design.margin};
}

}  // namespace bartbvm::detail
