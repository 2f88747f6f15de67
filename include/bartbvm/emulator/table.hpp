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
  std::vector<std::uint32_t> counts{};   // a histogram, for cross_validate; may be empty
  detail::MarginSlopes slopes{};         // not part of the interface
  std::optional<detail::Pivot> pivot{};  // not part of the interface
  std::optional<double> correlation{};   // past the first size: of each trial's estimate with its own at the first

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

namespace detail {

// What `train` keeps of the replicates at one point and one of the sizes analysed.
struct SizeRecord {
  TrainingSummary summary{};
  std::vector<double> sums{};  // laid out as in LawSums

  friend bool operator==(const SizeRecord&, const SizeRecord&) = default;
};

}  // namespace detail

// One training point.
struct TrainingRow {
  std::vector<double> point{};                // in the order of the model's parameters()
  double effect = 0;                          // the model's true_effect there
  std::vector<TrainingSummary> summaries{};   // one a size
  std::vector<detail::SizeRecord> records{};  // not part of the interface

  friend bool operator==(const TrainingRow&, const TrainingRow&) = default;
};

// All that an emulator is fitted to. `train` and `read_fits` make one, and so may you. Only a table from `train`, with
// its summaries unedited, holds what the shape, the bend, the clock and the method's error are learnt from.
struct TrainingTable {
  std::vector<std::string> parameters{};
  std::vector<Interval> box{};  // the region trained on, one side a parameter
  std::vector<int> sizes{};     // one for the plain formula, or increasing ones for the corrected
  double margin = 0;            // at which γ was recorded
  std::uint64_t seed = 0;
  std::string analysis{};  // how the trials were analysed, in words
  std::vector<TrainingRow> rows{};
  std::string model{};                        // its describe(), when it was trained
  std::vector<int> extensions{};              // the points that each extension of a checkpoint added
  std::vector<int> analysed_sizes{};          // `sizes`, and those that `train` chose between them; otherwise empty
  std::optional<double> precision{};          // the standard error that training was asked for
  std::optional<double> precision_reached{};  // the one that it reached; editing the rows does not change it

  friend bool operator==(const TrainingTable&, const TrainingTable&) = default;
};

// Prints a row for each point and size, and the analysis.
std::ostream& operator<<(std::ostream& out, const TrainingTable& table);

}  // namespace bartbvm
