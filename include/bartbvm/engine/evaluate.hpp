// A design's operating characteristics under a design prior, from an emulator, with no new simulation.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>

namespace bartbvm {

// What to work out beside the usual figures.
struct EvaluateOptions {
  // Left out: yes from an emulator and a prior; no from a prepared prior, where they cost a hundred times the rest.
  std::optional<bool> intervals{};
  Loss loss{};      // gives the result an expected_loss
  int threads = 0;  // 0 uses every core
};

// The design's assurance, stopping probabilities, errors and expected size, with credible intervals. Under a prior of
// constants, the assurance is the power or the type I error.
//
// Refuses an invalid design, a prior that does not match the model's parameters, and a look so far from a corrected
// emulator's training sizes that it has no prediction there. Lesser doubts are in the result's warnings.
Evaluation evaluate(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                    EvaluateOptions options = {});

// The design's characteristics under a prepared prior, in microseconds and by default without intervals. Refuses an
// invalid design, and a look so far from a corrected emulator's training sizes that it has no prediction there.
Evaluation evaluate(const PreparedPrior& prepared, const Design& design, const EvaluateOptions& options = {});

// The posterior means that stop the trial, at the prior's mean posterior sd. In a trial the bounds move with its own
// sd. A corrected emulator allows for a posterior that is not normal, as under a mixture prior. The result has the
// warnings that `evaluate` would give, and any of its own. Refuses what `evaluate` does.
EffectBounds effect_bounds(const PreparedPrior& prepared, const Design& design);

}  // namespace bartbvm
