// The body of simulator.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE std::shared_ptr<const Engine> simulator_engine(TrialModel model, const SimulatorOptions& options) {
  constexpr std::string_view function = "Simulator";
  if (!(options.precision >= 1e-5 && options.precision <= 0.5))
    reject(function, "precision", options.precision, "must lie in [1e-5, 0.5]");
  if (options.confidence && !(*options.confidence >= 0.5 && *options.confidence <= 0.9999))
    reject(function, "confidence", *options.confidence, "must lie in [0.5, 0.9999]");
  check_threads(function, options.threads);
  check_count(function, "memory", options.memory, 1, std::int64_t{1} << 44);
  const std::vector<std::string>& names = model.model.space().names;
  if (options.guide && options.guide->table().parameters != names) {
    refuse(function, "guide must have the model's parameters, " + joined(names) + ", and has " +
                         joined(options.guide->table().parameters));
  }
  return std::make_shared<const SimulatorEngine>(std::move(model), options);
}

}  // namespace bartbvm::detail
