// A design's operating characteristics under a design prior, by any engine.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>

namespace bartbvm {

// What to work out beside the usual figures.
struct EvaluateOptions {
  // An emulator's. Left out: yes, but no from a prepared prior, where they cost a hundred times the rest.
  std::optional<bool> intervals{};
  Loss loss{};      // gives the result an expected_loss
  int threads = 0;  // 0 uses every core
};

// The design's assurance, stopping probabilities, errors and expected size, with intervals. Under a prior of
// constants, the assurance is the power or the type I error.
//
// Refuses an invalid design, a prior that does not match the model's parameters, a look so far from a corrected
// emulator's training sizes that it has no prediction there, a trial too large for Exact, and exact_predictive() from
// an emulator or a model that cannot give it. Lesser doubts are in the result's warnings.
Evaluation evaluate(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                    EvaluateOptions options = {});

// The design's characteristics under a prepared prior. An emulator takes microseconds, and by default gives no
// intervals. Refuses what the call with an engine does.
Evaluation evaluate(const PreparedPrior& prepared, const Design& design, const EvaluateOptions& options = {});

// The posterior means that stop the trial, at the prior's mean posterior sd. In a trial the bounds move with its own
// sd. A corrected emulator allows for a posterior that is not normal, as under a mixture prior. Exact also gives the
// bounds as counts of responders. A Simulator reads its bounds from 43,000 trials. The others' results have the
// warnings that `evaluate` would give, and any of their own. Refuses what `evaluate` does.
EffectBounds effect_bounds(const PreparedPrior& prepared, const Design& design);

}  // namespace bartbvm
