// Options for training an emulator.
#pragma once

#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/prior/box.hpp>

#include <cstdint>
#include <optional>
#include <vector>

namespace bartbvm {

// How λ is measured at a training point. The two agree when the paper's formula holds.
enum class LambdaEstimator {
  posterior_sd,  // √n × the mean posterior sd: the more precise
  sampling_sd    // √n × the sd of the posterior mean; for one training size only
};

// What to simulate, and how to fit it.
struct EmulateOptions {
  std::vector<int> sizes{};  // one for the paper's formula; or the least and greatest look, and any between, up to 32
  int points = 60;           // of the parameters, from 2 to 10,000
  int replicates = 1000;     // trials at each point, from 2 to 100,000,000
  std::uint64_t seed = 0;
  int threads = 0;    // 0 uses every core
  double margin = 0;  // the training box is widened to reach it, and γ is recorded at it
  Box box{};          // your own sides for some parameters; the others come from the prior
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};        // SoftBart{} by default
  double allowed_failures = 0.01;  // the share of fits that may fail at one point and size
  AnyExecutor executor{};          // runs the simulations, in place of `threads`
  ProgressCallback progress{};
  StopToken stop{};  // a stopped run throws Cancelled
  // Adds training points until a stopping probability has this standard error, under the prior and at the margin.
  std::optional<double> precision{};
  long long most_trials = 5'000'000;  // `precision` adds none past this total, and results warn if it is not met
  std::vector<double> margins{};      // for a JointModel alone: one for each effect, in place of `margin`
};

// The part of EmulateOptions that fitting a finished table needs.
struct FitEmulatorOptions {
  int threads = 0;  // 0 uses every core
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};  // SoftBart{} by default
  ProgressCallback progress{};
  StopToken stop{};  // a stopped fit throws Cancelled
};

}  // namespace bartbvm
