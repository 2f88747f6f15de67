// Designs' type I error, power, size and duration in many scenarios at once.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/simulate/any_rule.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <concepts>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

// The design prior, with some parameters fixed: {"A weak effect", {{"difference", 0.2}, {"sd", 1.1}}}.
struct NamedScenario {
  std::string name{};
  std::vector<NamedValue> values{};
  std::optional<double> effect{};  // sets the true effect, or every one of several
};

// The values of one parameter. The name "effect" sets the true effect, unless a parameter has that name.
struct GridAxis {
  std::string name{};
  std::vector<double> values{};
};

// Any of three kinds of scenario, and up to 2,000 in all.
struct Scenarios {
  std::vector<NamedScenario> named{};
  std::vector<GridAxis> grid{};      // every combination of these, with the other parameters from the design prior
  std::vector<NamedPrior> priors{};  // other design priors
};

// One design in one scenario. An emulator's errors include those of its training and its method.
struct ScenarioRow {
  std::string design{};
  std::string scenario{};
  std::vector<double> place{};  // a value for each axis of the grid; empty for the other kinds
  // With the effect moved to the margin and non-binding futility ignored; for several effects, familywise and at its
  // worst. Absent if the parameters cannot give that effect.
  std::optional<Estimate> type_one_error{};
  Estimate power{};                    // the chance of any success, which under a prior is the assurance
  Estimate size{};                     // expected
  std::optional<Estimate> duration{};  // expected; for a model in calendar time, or with an accrual
  // The chance that the hypothesis is true, or that no claim is false, given a success. Absent if there is none.
  std::optional<Estimate> true_given_success{};
  std::vector<Warning> warnings{};
};

// What evaluate_scenarios returns.
struct ScenarioTable {
  std::vector<GridAxis> grid{};
  std::vector<ScenarioRow>
      rows{};  // by design; then the named scenarios, the grid with its last axis fastest, the priors

  // One row, by its two names. Refuses any others.
  const ScenarioRow& at(std::string_view design, std::string_view scenario) const;
};

// What to add, and how to work.
struct ScenarioOptions {
  std::optional<Accrual> accrual{};  // gives a Design its duration; refused for a Timed model
  int threads = 0;                   // 0 uses every core
};

// Each design in each scenario. Refuses what `evaluate` does, no designs or no scenarios, a name that is empty or
// repeated, a parameter that the prior lacks or that is in a joint prior, and an axis with no values.
ScenarioTable evaluate_scenarios(const AnyEngine& engine, const std::vector<NamedDesign>& designs,
                                 const DesignPrior& prior, const Scenarios& scenarios,
                                 const ScenarioOptions& options = {});

namespace detail {
ScenarioTable joint_scenarios(const JointEngine& engine, const std::vector<NamedJointDesign>& designs,
                              const DesignPrior& prior, const Scenarios& scenarios, const ScenarioOptions& options);
ScenarioTable rule_scenarios(const Engine& engine, const std::vector<NamedRule>& rules, const DesignPrior& prior,
                             const Scenarios& scenarios, const ScenarioOptions& options);
}  // namespace detail

// The same for designs of several effects.
template <std::same_as<NamedJointDesign> N = NamedJointDesign>
ScenarioTable evaluate_scenarios(const AnyJointEngine& engine, const std::vector<N>& designs, const DesignPrior& prior,
                                 const Scenarios& scenarios, const ScenarioOptions& options = {}) {
  return detail::joint_scenarios(state_of(engine), designs, prior, scenarios, options);
}

// The same for Goldilocks rules and policies, with any Designs beside them. The engine must be a Simulator.
template <std::same_as<NamedRule> N = NamedRule>
ScenarioTable evaluate_scenarios(const AnyEngine& engine, const std::vector<N>& rules, const DesignPrior& prior,
                                 const Scenarios& scenarios, const ScenarioOptions& options = {}) {
  return detail::rule_scenarios(state_of(engine), rules, prior, scenarios, options);
}

// Prints the warnings, and a row for each design in each scenario.
std::ostream& operator<<(std::ostream& out, const ScenarioTable& table);

}  // namespace bartbvm
