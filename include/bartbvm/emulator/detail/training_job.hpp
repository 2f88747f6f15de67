// What a user asked of a training run, with the model's type erased.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <string_view>

namespace bartbvm::detail {

struct TrainingJob {
  std::string_view function;
  const AnyModel& model;
  const DesignPrior& prior;
  const EmulateOptions& options;
};

}  // namespace bartbvm::detail
