// Options for training an emulator.
#pragma once

#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/prior/box.hpp>

#include <cstddef>
#include <cstdint>
#include <stop_token>
#include <string_view>
#include <vector>

namespace bartbvm {

enum class LambdaEstimator {
  posterior_sd,  // √n × the mean posterior sd: the more precise
  sampling_sd    // √n × the sd of the posterior mean
};

struct EmulateOptions {
  std::vector<int> sizes{};  // one for the paper's formula; two, the least and greatest look, for the corrected one
  int points = 60;
  int replicates = 1000;
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
  double margin = 0;
  Box box{};
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};
  double allowed_failures = 0.01;  // the share of fits that may fail at one point and size
  AnyExecutor executor{};
  ProgressCallback progress{};
  StopToken stop{};
};

// The part of EmulateOptions that fitting a finished table needs.
struct FitEmulatorOptions {
  int threads = 0;
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};
  ProgressCallback progress{};
  StopToken stop{};
};

namespace detail {

inline constexpr int most_replicates = 100'000'000;

inline void check_estimator(std::string_view function, LambdaEstimator estimator, std::size_t size_count) {
  if (estimator == LambdaEstimator::sampling_sd && size_count == 2) {
    refuse(function,
           "estimator = sampling_sd needs one training size: two sizes already learn the sampling spread and the "
           "posterior sd apart");
  }
}

inline void check_options(std::string_view function, const EmulateOptions& options) {
  check_training_sizes(function, options.sizes);
  check_count(function, "points", options.points, least_training_points, most_training_points);
  check_count(function, "replicates", options.replicates, 2, most_replicates);
  check_threads(function, options.threads);
  check_finite(function, "margin", options.margin);
  check_estimator(function, options.estimator, options.sizes.size());
  check_probability(function, "allowed_failures", options.allowed_failures);
}

inline FitEmulatorOptions fit_options(const EmulateOptions& options) {
  return {.threads = options.threads,
          .estimator = options.estimator,
          .regressor = options.regressor,
          .progress = options.progress,
          .stop = options.stop};
}

}  // namespace detail
}  // namespace bartbvm
