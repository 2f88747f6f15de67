// Held-out stopping probabilities against simulated ones, at each training point and look: the paper's deviation
// figure.
#pragma once

#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <vector>

namespace bartbvm {

// How much to simulate, and how.
struct DeviationOptions {
  std::int64_t trials = 4000;  // at each training point
  std::uint64_t seed = 0;
  int threads = 0;         // 0 uses every core
  AnyExecutor executor{};  // in place of `threads`
  ProgressCallback progress{};
  StopToken stop{};  // a stopped run throws Cancelled
};

// One training point at one look. The probabilities are cumulative, up to and including that look.
struct DeviationRow {
  std::size_t point = 0;  // indexes the training table's rows
  std::size_t look = 0;   // counted from 0
  double predicted_success = 0;
  Estimate simulated_success{};
  double predicted_futility = 0;
  Estimate simulated_futility{};
};

// What `deviations` returns.
struct Deviations {
  Design design{};
  std::int64_t trials = 0;  // at each training point
  std::uint64_t seed = 0;
  std::vector<DeviationRow> rows{};
  detail::TableMark table_mark{};  // not part of the interface
};

// Simulates the design at each training point, beside what the emulator predicts there when fitted without that point.
// Refuses an invalid design, trials below 1, and an emulator whose model has no analysis to simulate with.
Deviations deviations(const CrossValidation& validation, const Design& design, const DeviationOptions& options = {});

// Prints, for each look, the mean, the largest and the root mean square deviation.
std::ostream& operator<<(std::ostream& out, const Deviations& result);

}  // namespace bartbvm
