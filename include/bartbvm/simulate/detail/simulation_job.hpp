// What is asked of a simulation, with the types of its model and its outputs erased.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {
struct SimulateOptions;
}  // namespace bartbvm

namespace bartbvm::detail {

struct AnyOutput {
  std::string name{};
  std::function<double(const void* data, const TrialEnd&)> value{};
};

// Who a simulation is for. Only a user's has the estimate at stopping.
enum class SimulationUse {
  user,
  evaluation,
  type_one_error,  // only the probability of success need have the precision
  search           // as that, but on other trials than any that are reported, and with no warnings
};

struct SimulationJob {
  std::string_view function;
  const TrialModel& model;
  const Design& design;
  const DesignPrior& prior;
  const SimulateOptions& options;
  std::vector<AnyOutput> outputs{};
  SimulationUse use = SimulationUse::user;
};

Simulation run_simulation(const SimulationJob& job);

}  // namespace bartbvm::detail
