// An emulated result beside a simulated one, with a verdict that allows for Monte Carlo error.
#pragma once

#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/joint_evaluation.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// Whether an emulated figure matches a simulated one, in order of severity.
enum class Verdict {
  agrees,     // the difference is within the tolerance, whatever the Monte Carlo error
  undecided,  // too few trials to tell
  disagrees   // the difference is past the tolerance, whatever the Monte Carlo error; or the scenarios differ
};

// How close is close enough.
struct CheckOptions {
  // On a probability; times the last size, on the expected size; times itself, on a timeline's mean. A small
  // probability is held closer, to about a fifth of itself, so that 0.025 may be off by 0.005. A tolerance above 0.01
  // raises that share in proportion.
  double tolerance = 0.01;
};

// One figure of the two results.
struct CheckRow {
  std::string figure{};  // such as "success by 300"
  double emulated = 0;
  double simulated = 0;
  double error = 0;  // of the difference: Monte Carlo and integration together
  Verdict verdict = Verdict::undecided;
  double allowed = 0;  // the difference that the tolerance allows this figure
};

// What `check` returns.
struct Check {
  Verdict verdict = Verdict::undecided;  // the worst row's
  double tolerance = 0;
  std::int64_t trials = 0;  // of the simulation
  std::uint64_t seed = 0;
  std::vector<CheckRow> rows{};
  Design design{};
  detail::TableMark table_mark{};  // not part of the interface
  std::string scenario{};          // the evaluation's design prior and any effect that was set, in words
  // Empty if the simulation has the same scenario. Otherwise it names both, and every row disagrees.
  std::string mismatch{};
  std::shared_ptr<const detail::ScenarioValues> scenario_values{};  // not part of the interface
  EngineKind engine = EngineKind::emulator;                         // of the evaluation
  std::optional<JointDesign> joint_design{};                        // in place of `design`, for several effects
};

// Compares the cumulative stopping probabilities, both errors, the expected size, and a timeline's means at the end.
// Results for different priors, effects or models disagree, whatever their figures. Refuses results for different
// designs, and a tolerance outside (0, 1).
Check check(const Evaluation& emulated, const Simulation& simulated, const CheckOptions& options = {});

// The same for several effects. It compares the trial's and each effect's cumulative chances of a claim and of being
// dropped, who is chosen, the overall figures, and the expected patients, which are allowed the tolerance times their
// number.
Check check(const JointEvaluation& emulated, const JointSimulation& simulated, const CheckOptions& options = {});

// Prints "agrees", "undecided" or "disagrees".
std::ostream& operator<<(std::ostream& out, Verdict verdict);

// Prints the rows, the scenario, the verdict, and what to do next.
std::ostream& operator<<(std::ostream& out, const Check& result);

}  // namespace bartbvm
