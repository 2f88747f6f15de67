// The deviations at one look, summed up over the training points.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stop_token>

namespace bartbvm::detail {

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

}  // namespace bartbvm::detail
