// A design's operating characteristics by brute force, from the same model, analysis and rules as the emulator's.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cstdint>
#include <optional>
#include <vector>

namespace bartbvm {

// How much to simulate, and how.
struct SimulateOptions {
  // From 1 to 1e11. Left out, it is 100,000, or as many as `precision` needs. With `precision`, it is the most to run.
  std::optional<std::int64_t> trials{};
  // Run until no probability by look, nor the assurance, has a larger standard error. From 1e-5 to 0.5.
  std::optional<double> precision{};
  std::uint64_t seed = 0;
  int threads = 0;                 // 0 uses every core
  int examples = 0;                // so many of the trials, up to 1,000, are returned look by look
  std::optional<double> effect{};  // sets the true effect of every trial, leaving the nuisance parameters free
  Loss loss{};                     // gives the result an expected_loss
  AnyExecutor executor{};          // in place of `threads`
  ProgressCallback progress{};
  StopToken stop{};          // a stopped run throws Cancelled
  bool keep_trials = false;  // keeps every trial look by look, for trials_to_csv
  // Gives each effect's FullEstimate. Finding the posterior interval's width takes about ten more tails a trial.
  bool full_estimates = false;
};

// Draws each trial's parameters from the prior, and runs it through the design's looks. A prior of constants simulates
// at fixed parameters. A trial whose interim fit fails goes on to the next look. One seed gives the same result on any
// executor.
//
// Refuses an invalid design, a prior that does not match the model's parameters, an option outside its limits, an
// effect that the parameters cannot give, a model whose accrue overwrites its data, exact_predictive() for a model that
// cannot give it, and looks that a Timed model's calendar cannot hold.
template <Analysable M>
Simulation simulate(const M& model, const Design& design, const DesignPrior& prior,
                    const SimulateOptions& options = {});

// The same trials, with your own outputs from each one's data at its end:
//
//     simulate(model, design, prior, {}, {{"treated", [](const auto& data) { return data.enrolled[1]; }}})
//
// Outputs and kept trials take 8 bytes a number. Refuses over 1 GiB of them, a name that is empty or repeated, and an
// output that is not finite.
template <Analysable M>
Simulation simulate(const M& model, const Design& design, const DesignPrior& prior, const SimulateOptions& options,
                    const std::vector<Output<typename M::Data>>& outputs);

}  // namespace bartbvm

#include <bartbvm/simulate/impl/simulate.hpp>
