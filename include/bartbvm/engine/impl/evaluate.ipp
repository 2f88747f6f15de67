// The bodies of evaluate.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/measured_bounds.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/evaluate_prepared.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE Evaluation evaluate(const PreparedPrior& prepared, const Design& design,
                                   const EvaluateOptions& options) {
  return detail::evaluate_prepared("evaluate", prepared, design, options);
}

BARTBVM_INLINE Evaluation evaluate(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                                   EvaluateOptions options) {
  detail::check_design("evaluate", design);
  options.intervals = options.intervals.value_or(true);
  return evaluate(detail::prepare_prior("evaluate", emulator, prior, {.threads = options.threads}), design, options);
}

BARTBVM_INLINE EffectBounds effect_bounds(const PreparedPrior& prepared, const Design& design) {
  constexpr std::string_view function = "effect_bounds";
  const detail::PreparedState& state = state_of(prepared);
  std::vector<Warning> warnings = detail::evaluate_prepared(function, prepared, design, {}).warnings;
  EffectBounds bounds =
      detail::measured_bounds(function, state.prior, state.diagnosis(), detail::Rules(function, design));
  detail::merge_warnings(warnings, bounds.warnings);
  bounds.warnings = std::move(warnings);
  return bounds;
}

}  // namespace bartbvm
