// Held-out stopping probabilities against simulated ones, at each training point and look: the paper's deviation
// figure.
#pragma once

#include <bartbvm/core/checks.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/core/text.hpp>
#include <bartbvm/emulator/cross_validation.hpp>
#include <bartbvm/planning/features.hpp>
#include <bartbvm/planning/integrate.hpp>
#include <bartbvm/planning/simulate.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <stop_token>
#include <string>
#include <vector>

namespace bartbvm {

struct DeviationOptions {
  std::int64_t trials = 4000;  // at each training point
  std::uint64_t seed = 0;
  int threads = 0;
  AnyExecutor executor{};
  ProgressCallback progress{};
  std::stop_token stop{};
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
  Deviations result{design, options.trials, options.seed};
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

inline std::ostream& operator<<(std::ostream& out, const Deviations& result) {
  using detail::fixed;
  const std::size_t looks = result.design.sizes.size();
  const double points = static_cast<double>(result.rows.size()) / static_cast<double>(looks);
  detail::TextTable table;
  table.add({"held out less simulated", "mean", "largest", "root mean square", "of which Monte Carlo"});
  for (const bool success : {true, false}) {
    if (!success && result.design.futility.empty() && result.design.futility_criteria.empty()) continue;
    for (std::size_t k = 0; k < looks; ++k) {
      double sum = 0;
      double largest = 0;
      double squares = 0;
      double noise = 0;
      for (const DeviationRow& row : result.rows) {
        if (row.look != k) continue;
        const Estimate simulated = success ? row.simulated_success : row.simulated_futility;
        const double deviation = (success ? row.predicted_success : row.predicted_futility) - simulated.value;
        sum += deviation;
        if (std::abs(deviation) > std::abs(largest)) largest = deviation;
        squares += deviation * deviation;
        noise += simulated.error * simulated.error;
      }
      table.add({(success ? "success by " : "futility by ") + detail::text(result.design.sizes[k]), fixed(sum / points),
                 fixed(largest), fixed(std::sqrt(squares / points)), fixed(std::sqrt(noise / points))});
    }
  }
  return out << table;
}

}  // namespace bartbvm
