// The deviations at one look, summed up over the training points.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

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

BARTBVM_SET_UP inline DeviationSummary summarise_look(const Deviations& result, std::size_t look, Decision decision) {
  std::vector<Estimate> deviations;
  for (const DeviationRow& row : result.rows) {
    if (row.look == look) deviations.push_back(deviation_of(row, decision));
  }
  if (deviations.empty()) return {};
  const std::vector<double> values = mapped(deviations, &Estimate::value);
  return {average(values), std::ranges::max(values, {}, [](double value) { return std::abs(value); }),
          root_mean_square(values), root_mean_square(mapped(deviations, &Estimate::error))};
}

}  // namespace bartbvm::detail
