// How well an emulator predicts training points that it has not seen.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/emulator.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <ostream>
#include <vector>

namespace bartbvm {

namespace detail {
struct Predictions;
}  // namespace detail

// How to hold points out, and which power to compare.
struct CrossValidationOptions {
  int folds = 0;             // from 2 to the number of points; 0 leaves out one point at a time
  double threshold = 0.975;  // power is that of one look with this threshold on P(effect > margin | data)
  bool below = false;        // the threshold is on P(effect < margin | data) instead
  int threads = 0;           // 0 uses every core
  ProgressCallback progress{};
  StopToken stop{};  // a stopped run throws Cancelled
};

// A figure at one training point: as simulated there, and as predicted by an emulator fitted without that point.
struct HeldOut {
  double simulated = 0;
  double predicted = 0;
  Interval interval{};  // the prediction's, at 95%; the simulated value's own noise is not in it
};

// One training point at one training size.
struct CrossValidationRow {
  std::size_t point = 0;  // indexes the training table's rows
  int size = 0;
  double effect = 0;
  HeldOut lambda{};
  std::optional<HeldOut> power{};  // absent if the table has no replicates' γ
};

// What cross_validate returns, and `deviations` takes.
struct CrossValidation {
  Emulator emulator;
  double threshold = 0.975;  // as in the options
  bool below = false;
  int folds = 0;                                          // as many as the points, if each was left out alone
  std::vector<CrossValidationRow> rows{};                 // one for each point and training size
  double log_lambda_rmse = 0;                             // the root mean square of log(predicted / simulated)
  std::optional<double> power_rmse{};                     // that of predicted - simulated, if the rows have a power
  std::shared_ptr<const detail::Predictions> held_out{};  // not part of the interface
};

// Refits the emulator once a fold, with no new simulation, and predicts the points left out. Refuses a number of folds
// outside its limits, and a threshold within 3e-7 of 0 or 1.
CrossValidation cross_validate(const Emulator& emulator, const CrossValidationOptions& options = {});

// Prints a row for each point and size, and the two root mean square errors.
std::ostream& operator<<(std::ostream& out, const CrossValidation& result);

}  // namespace bartbvm
