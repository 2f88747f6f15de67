// The success and futility thresholds of least expected cost, for a design's looks.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>

namespace bartbvm {

// Which stops the search may add.
struct OptimalThresholdsOptions {
  bool keep_skips = false;  // whether a stop that the design skips, or leaves out, stays skipped
};

// The same looks, margins and further criteria, with the thresholds of least expected cost. The design's own thresholds
// are replaced, and may be left out. The type I error is not constrained: optimal_design can do that.
//
// Refuses what `evaluate` does, and invalid costs. Refuses over 20 looks with a corrected emulator, equivalence or
// further criteria, and throws std::runtime_error if the search there does not converge.
Design optimal_thresholds(const AnyEngine& engine, const Design& design, const DesignPrior& prior, const Costs& costs,
                          const OptimalThresholdsOptions& options = {});

// The thresholds of least expected loss. Refuses an empty loss, over 20 looks if the loss does not rise or fall with
// the effect, and what the call with costs does.
Design optimal_thresholds(const AnyEngine& engine, const Design& design, const DesignPrior& prior, const Loss& loss,
                          const OptimalThresholdsOptions& options = {});

// The thresholds of least expected cost under a prepared prior. Refuses what the call with an engine does.
Design optimal_thresholds(const PreparedPrior& prepared, const Design& design, const Costs& costs,
                          const OptimalThresholdsOptions& options = {});

// The thresholds of least expected loss under a prepared prior. Refuses what the call with an engine does.
Design optimal_thresholds(const PreparedPrior& prepared, const Design& design, const Loss& loss,
                          const OptimalThresholdsOptions& options = {});

}  // namespace bartbvm
