// The bodies of evaluate.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

namespace bartbvm {

BARTBVM_INLINE Evaluation evaluate(const PreparedPrior& prepared, const Design& design,
                                   const EvaluateOptions& options) {
  return detail::evaluate_prepared("evaluate", prepared, design, options);
}

BARTBVM_INLINE Evaluation evaluate(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                   EvaluateOptions options) {
  detail::check_design("evaluate", design);
  options.intervals = options.intervals.value_or(true);
  return evaluate(detail::prepare_prior("evaluate", state_of(engine), prior, {{.threads = options.threads}}), design,
                  options);
}

BARTBVM_INLINE EffectBounds effect_bounds(const PreparedPrior& prepared, const Design& design) {
  return state_of(prepared).bounds("effect_bounds", design);
}

}  // namespace bartbvm
