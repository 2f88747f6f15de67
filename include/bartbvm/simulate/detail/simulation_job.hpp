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

// The result refers to `outputs`.
template <class Data>
std::vector<AnyOutput> erased_outputs(const std::vector<Output<Data>>& outputs) {
  std::vector<AnyOutput> erased;
  erased.reserve(outputs.size());
  for (const Output<Data>& output : outputs) {
    erased.push_back({output.name, [&output](const void* data, const TrialEnd& end) {
                        return output.value(*static_cast<const Data*>(data), end);
                      }});
  }
  return erased;
}

// Who a simulation is for. Only a user's has the estimate at stopping.
enum class SimulationUse {
  user,
  evaluation,
  type_one_error,  // only the probability of success need have the precision
  search           // as that, but on other trials than any that are reported, and with no warnings
};

class TrialRunner;

// What drives each trial in place of the design, which then gives only the hypothesis and the number of looks.
struct AnyPolicy {
  std::function<void(TrialRunner&)> drive{};
  int patients = 0;     // as in TrialSource
  bool closes = false;  // its looks are at the design's sizes, and close enrolment
};

struct SimulationJob {
  std::string_view function;
  const TrialModel& model;
  const Design& design;
  const DesignPrior& prior;
  const SimulateOptions& options;
  std::vector<AnyOutput> outputs{};
  SimulationUse use = SimulationUse::user;
  AnyPolicy policy{};
};

Simulation run_simulation(const SimulationJob& job);

}  // namespace bartbvm::detail
