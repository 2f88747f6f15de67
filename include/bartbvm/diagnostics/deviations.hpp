// Held-out stopping probabilities against simulated ones, at each training point and look: the paper's deviation
// figure.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/integrate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <stop_token>
#include <string_view>
#include <vector>

namespace bartbvm {

struct DeviationOptions {
  std::int64_t trials = 4000;  // at each training point
  std::uint64_t seed = 0;
  int threads = 0;
  AnyExecutor executor{};
  ProgressCallback progress{};
  StopToken stop{};
};

// Cumulative probabilities, up to and including the look.
struct DeviationRow {
  std::size_t point = 0;  // indexes the training table's rows
  std::size_t look = 0;
  double predicted_success = 0;
  Estimate simulated_success{};
  double predicted_futility = 0;
  Estimate simulated_futility{};
};

struct Deviations {
  Design design{};
  std::int64_t trials = 0;
  std::uint64_t seed = 0;
  std::vector<DeviationRow> rows{};
  detail::TableMark table_mark{};  // not part of the interface
};

inline Deviations deviations(const CrossValidation& validation, const Design& design,
                             const DeviationOptions& options = {}) {
  constexpr std::string_view function = "deviations";
  const detail::EmulatorState& state = state_of(validation.emulator);
  const detail::Rules rules(function, design);
  if (!state.simulator)
    detail::refuse(function, "the emulator's model must have an analysis of its own to simulate with");
  const detail::Features features(state.table, rules.margins);
  const std::size_t looks = rules.looks();
  detail::Monitor monitor(function, "simulating", state.table.rows.size(), options.progress, options.stop);
  detail::Endings endings;
  std::vector<double> own(features.count());
  std::vector<double> predicted(2 * looks + 1);
  Deviations result{design, options.trials, options.seed, {}, detail::mark_of(state.table)};
  for (std::size_t i = 0; i < state.table.rows.size(); ++i) {
    const TrainingRow& row = state.table.rows[i];
    features.fill(validation.held_out, static_cast<Eigen::Index>(i), row.effect, own.data());
    endings.fill(function, rules, features, own.data(), predicted);
    const Simulation simulated = detail::run_simulation(function, *state.simulator, design,
                                                        detail::fixed_prior(state.table.parameters, row.point),
                                                        {.trials = options.trials,
                                                         .seed = detail::mix(options.seed) + i,
                                                         .threads = options.threads,
                                                         .executor = options.executor,
                                                         .stop = options.stop});
    const auto with_error = [&](double share) {
      return Estimate{share, std::sqrt(share * (1 - share) / static_cast<double>(options.trials))};
    };
    double success = 0;
    double futility = 0;
    for (std::size_t k = 0; k < looks; ++k) {
      result.rows.push_back({i, k, success += predicted[k], with_error(simulated.cumulative_success[k]),
                             futility += predicted[looks + k], with_error(simulated.cumulative_futility[k])});
    }
    monitor.add(1);
  }
  return result;
}

namespace detail {

struct DeviationSummary {
  double mean = 0;
  double largest = 0;  // in magnitude, with its sign
  double root_mean_square = 0;
  double noise = 0;  // the root mean square Monte Carlo error
};

inline Estimate deviation_of(const DeviationRow& row, Decision decision) {
  const bool success = decision == Decision::success;
  const Estimate& simulated = success ? row.simulated_success : row.simulated_futility;
  return {(success ? row.predicted_success : row.predicted_futility) - simulated.value, simulated.error};
}

inline DeviationSummary summarise_look(const Deviations& result, std::size_t look, Decision decision) {
  double sum = 0;
  double largest = 0;
  double squares = 0;
  double noise = 0;
  double count = 0;
  for (const DeviationRow& row : result.rows) {
    if (row.look != look) continue;
    const auto [value, error] = deviation_of(row, decision);
    sum += value;
    if (std::abs(value) > std::abs(largest)) largest = value;
    squares += value * value;
    noise += error * error;
    ++count;
  }
  count = std::max(count, 1.0);
  return {sum / count, largest, std::sqrt(squares / count), std::sqrt(noise / count)};
}

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const Deviations& result) {
  using detail::fixed;
  detail::TextTable table;
  table.add({"held out less simulated", "mean", "largest", "root mean square", "of which Monte Carlo"});
  for (const bool success : {true, false}) {
    if (!success && !detail::has_futility(result.design)) continue;
    for (std::size_t k = 0; k < result.design.sizes.size(); ++k) {
      const auto at = detail::summarise_look(result, k, success ? Decision::success : Decision::futility);
      table.add({(success ? "success by " : "futility by ") + detail::text(result.design.sizes[k]), fixed(at.mean),
                 fixed(at.largest), fixed(at.root_mean_square), fixed(at.noise)});
    }
  }
  return out << table;
}

}  // namespace bartbvm
