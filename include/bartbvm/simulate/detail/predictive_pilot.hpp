// Whether predictive() stops other simulated trials than the real rule would.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/real_predictive.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/paths.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// Both rules are tried on the same few trials, so that only those that they treat differently add noise. A model that
// cannot give the real rule, or only after a second or more of enumeration, shows nothing.
BARTBVM_SET_UP inline void compare_predictive(Simulation& result, const TrialModel& model, const TrialSource& source,
                                              SimulateOptions options) {
  const std::optional<Design> design = with_real_predictive(source.function, result.design);
  if (!design || !model.predictors) return;
  const Rules real(source.function, *design, Prediction::taken);
  const std::int64_t trials = std::clamp<std::int64_t>(result.trials / 10, 1000, 10'000);
  const std::size_t looks = real.looks();
  std::vector<double> changes(2 * looks);
  std::vector<double> unlike(2 * looks);
  options.progress = {};
  try {
    const Predictor predictor = predictor_for(source.function, model, real, 1e9);
    const Paths paths({source.function, source.model, real, source.prior, predictor, source.seed}, options, trials);
    for (std::size_t trial = 0; trial < paths.trials(); ++trial) {
      const Paths::Ending by_real = paths.ending(trial, real);
      const Paths::Ending by_formula = paths.ending(trial, source.rules);
      for (std::size_t i = 0; i < 2 * looks; ++i) {
        const auto counts = [&](const Paths::Ending& end) {
          return end.decision == (i < looks ? Decision::success : Decision::futility) && end.look <= i % looks ? 1 : 0;
        };
        changes[i] += counts(by_real) - counts(by_formula);
        unlike[i] += std::abs(counts(by_real) - counts(by_formula));
      }
    }
  } catch (const OutOfReach&) {
    return;
  }
  warn_of_predictive(result.warnings, result, [&](Decision decision, std::size_t look) {
    const std::size_t i = (decision == Decision::success ? 0 : looks) + look;
    return Estimate{changes[i] / static_cast<double>(trials), std::sqrt(unlike[i]) / static_cast<double>(trials)};
  });
}

}  // namespace bartbvm::detail
