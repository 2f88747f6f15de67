// What `simulate` returns.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/estimate_at_stopping.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/outputs.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {
struct KeptTrials;
struct ScenarioValues;
struct TallyNoise;
}  // namespace detail

// Where one trial stands in calendar time at a look.
struct LookInTime {
  double date = 0;
  int enrolled = 0;
  int events = 0;  // under with_follow_up, the outcomes that are known
};

// One look of one simulated trial.
struct ExampleLook {
  int size = 0;
  std::optional<std::string> failure{};  // why the fit failed, if it did; the next three are then 0
  double mean = 0;                       // of the effect's posterior
  double sd = 0;
  double probability = 0;  // of the design's hypothesis
  Decision decision = Decision::none;
  std::optional<LookInTime> calendar{};  // for a Timed model
};

// One simulated trial, look by look.
struct ExampleTrial {
  std::vector<double> point{};       // its true parameters, in the model's order
  double effect = 0;                 // its true effect
  std::vector<ExampleLook> looks{};  // up to the one at which it ended
};

// A design's characteristics by brute force.
struct Simulation : Characteristics {
  Design design{};  // empty under Goldilocks or a Policy
  std::vector<Warning> warnings{};
  std::string method{};  // the analysis, in words
  std::int64_t trials = 0;
  std::uint64_t seed = 0;
  std::vector<std::int64_t> failed_fits{};            // at each look
  std::optional<EstimateAtStopping> estimate{};       // absent if every trial's last fit failed
  std::vector<ExampleTrial> examples{};               // as many as the options asked for
  std::shared_ptr<const detail::TallyNoise> noise{};  // not part of the interface
  std::string scenario{};                             // the design prior and any effect that was set, in words
  std::shared_ptr<const detail::ScenarioValues> scenario_values{};  // not part of the interface
  std::vector<OutputSummary> outputs{};                             // in the order given
  std::shared_ptr<const detail::KeptTrials> kept{};                 // not part of the interface
  std::optional<FullEstimate> full_estimate{};                      // if the options asked for full_estimates

  // One output, by its name. Refuses any other name.
  const OutputSummary& output(std::string_view name) const;

  // A figure's Monte Carlo standard error, as in error(&Characteristics::assurance). Refuses a figure that is absent or
  // not finite.
  template <Figure F>
  double error(const F& figure) const;
};

// Prints the true effect, and a table with a row a look.
std::ostream& operator<<(std::ostream& out, const ExampleTrial& trial);

// Prints the warnings, a table by look, the overall figures, and any outputs and example trials.
std::ostream& operator<<(std::ostream& out, const Simulation& result);

}  // namespace bartbvm

#include <bartbvm/simulate/impl/simulation.hpp>
