// How many trials a simulation runs.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::int64_t most_trials = 100'000'000'000;

// The most trials that these options can run.
inline std::int64_t checked_trials(std::string_view function, const SimulateOptions& options) {
  if (options.precision && !(*options.precision >= 1e-5 && *options.precision <= 0.5)) {
    reject(function, "precision", *options.precision, "must lie in [1e-5, 0.5]");
  }
  const auto enough = [](double precision) {
    return std::max<std::int64_t>(1000, std::llround(0.25 / (precision * precision)) + 1);
  };
  const std::int64_t trials = options.trials.value_or(options.precision ? enough(*options.precision) : 100'000);
  check_count(function, "trials", trials, 1, most_trials);
  check_count(function, "examples", options.examples, 0, std::min<std::int64_t>(trials, 1000));
  check_threads(function, options.threads);
  return trials;
}

// With a precision, each round runs up to what the error so far says is needed, in whole blocks. Absent at the end.
inline std::optional<std::int64_t> more_trials(std::int64_t done, std::int64_t most, double error,
                                               const SimulateOptions& options) {
  if (done >= most || error <= *options.precision) return std::nullopt;
  const double growth = std::clamp(std::pow(error / *options.precision, 2), 1.02, 10.0);
  const std::int64_t blocks = (std::llround(growth * static_cast<double>(done)) - 1) / TrialWork::block + 1;
  return std::min(most, blocks * TrialWork::block);
}

inline void warn_of_few_trials(std::vector<Warning>& warnings, double error, const SimulateOptions& options) {
  if (!options.precision || error <= *options.precision) return;
  warnings.push_back({Warning::Kind::imprecise, error,
                      "the trials ran out at a standard error of " + significant(error, 2) +
                          ", above precision = " + text(*options.precision) + ". Raise trials, or leave it out."});
}

}  // namespace bartbvm::detail
