// The training table: what the simulated trials showed at each parameter point.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/method/detail/margin_terms.hpp>

#include <cstdint>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// The replicates' γ = Φ⁻¹(P(effect > margin | data)) at one point and size.
struct ZSummary {
  double mean = 0;
  double sd = 1;
  std::vector<std::uint32_t> counts{};   // a histogram for the warnings; may be empty
  detail::MarginSlopes slopes{};         // not part of the interface
  std::optional<detail::Pivot> pivot{};  // not part of the interface
  std::optional<double> correlation{};   // at a second size: of each trial's estimate with its own at the first

  friend bool operator==(const ZSummary&, const ZSummary&) = default;
};

// The replicates at one point and one size. A table made by hand needs only `fits` and `lambda`, and `z` for two sizes.
struct TrainingSummary {
  int fits = 0;                               // the replicates that gave a posterior
  int failures = 0;                           // those that did not
  Estimate lambda{};                          // √n × the mean posterior sd
  std::optional<Estimate> sampling_lambda{};  // √n × the sd of the posterior mean
  std::optional<ZSummary> z{};

  friend bool operator==(const TrainingSummary&, const TrainingSummary&) = default;
};

// One training point.
struct TrainingRow {
  std::vector<double> point{};               // in the order of the model's parameters()
  double effect = 0;                         // the model's true_effect there
  std::vector<TrainingSummary> summaries{};  // one a size

  friend bool operator==(const TrainingRow&, const TrainingRow&) = default;
};

// All that an emulator is fitted to. `train` and `read_fits` make one, and so may you.
struct TrainingTable {
  std::vector<std::string> parameters{};
  std::vector<Interval> box{};  // the region trained on, one side a parameter
  std::vector<int> sizes{};     // one for the plain formula, or two increasing ones for the corrected
  double margin = 0;            // at which γ was recorded
  std::uint64_t seed = 0;
  std::string analysis{};  // how the trials were analysed, in words
  std::vector<TrainingRow> rows{};
  std::string model{};            // its describe(), when it was trained
  std::vector<int> extensions{};  // the points that each extension of a checkpoint added

  friend bool operator==(const TrainingTable&, const TrainingTable&) = default;
};

// Prints a row for each point and size, and the analysis.
std::ostream& operator<<(std::ostream& out, const TrainingTable& table);

}  // namespace bartbvm
