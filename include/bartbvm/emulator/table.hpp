// The training table: what the simulated trials showed at each parameter point.
#pragma once

#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace bartbvm {

namespace detail {

// γ is counted between edges an eighth apart, from -5 to 5. Bin i ends at edge i, and the last bin is open.
inline constexpr std::size_t z_edges = 81;
inline constexpr std::size_t z_bins = z_edges + 1;
inline constexpr double z_edge_step = 0.125;
constexpr double z_edge(std::size_t i) { return -5 + z_edge_step * static_cast<double>(i); }

// How γ changes with the margin. With ρ = (mean posterior sd) / (posterior sd) and z = (posterior mean - margin) / sd:
struct MarginSlopes {
  double covariance = 0;  // of γ and ρ
  double variance = 0;    // of ρ
  double skewness = 0;    // the κ that best gives γ - z = κ (z² - 1) / 6, the Cornish-Fisher term
  double misfit = 0;      // the root mean square of what that leaves of γ - z

  friend bool operator==(const MarginSlopes&, const MarginSlopes&) = default;
};

// The law of (posterior mean - true effect) / posterior sd, which does not hang on the margin.
struct Pivot {
  double mean = 0;
  double sd = 1;
  double covariance = 0;  // with ρ

  friend bool operator==(const Pivot&, const Pivot&) = default;
};

}  // namespace detail

// The replicates' γ = Φ⁻¹(P(effect > margin | data)).
struct ZSummary {
  double mean = 0;
  double sd = 1;
  std::vector<std::uint32_t> counts{};  // a histogram for the warnings; may be empty
  detail::MarginSlopes slopes{};
  std::optional<detail::Pivot> pivot{};
  std::optional<double> correlation{};  // at a second size: of each trial's estimate with its own at the first

  friend bool operator==(const ZSummary&, const ZSummary&) = default;
};

// The replicates at one point and one size. A table made by hand needs only `fits` and `lambda`, and `z` for two sizes.
struct TrainingSummary {
  int fits = 0;
  int failures = 0;
  Estimate lambda{};                          // √n × the mean posterior sd
  std::optional<Estimate> sampling_lambda{};  // √n × the sd of the posterior mean
  std::optional<ZSummary> z{};

  friend bool operator==(const TrainingSummary&, const TrainingSummary&) = default;
};

struct TrainingRow {
  std::vector<double> point{};
  double effect = 0;
  std::vector<TrainingSummary> summaries{};  // one a size

  friend bool operator==(const TrainingRow&, const TrainingRow&) = default;
};

struct TrainingTable {
  std::vector<std::string> parameters{};
  std::vector<Interval> box{};  // one side a parameter
  std::vector<int> sizes{};
  double margin = 0;
  std::uint64_t seed = 0;
  std::string analysis{};  // how the trials were analysed, in words
  std::vector<TrainingRow> rows{};
  std::string model{};            // its describe(), when it was trained
  std::vector<int> extensions{};  // the points that each extension of a checkpoint added

  friend bool operator==(const TrainingTable&, const TrainingTable&) = default;
};

namespace detail {

struct FitCounts {
  long long fits = 0;
  long long failures = 0;
};

inline FitCounts fit_counts(const TrainingTable& table) {
  FitCounts counts;
  for (const TrainingRow& row : table.rows) {
    for (const TrainingSummary& summary : row.summaries) {
      counts.fits += summary.fits;
      counts.failures += summary.failures;
    }
  }
  return counts;
}

// Between a trial's estimates at its first two sizes, if its patients are independent.
inline double usual_correlation(std::span<const int> sizes) {
  return std::sqrt(static_cast<double>(sizes[0]) / sizes[1]);
}

inline TableMark mark_of(const TrainingTable& table) {
  std::uint64_t hash = 0;
  const auto add = [&](double value) { hash = mix(hash ^ std::bit_cast<std::uint64_t>(value)); };
  for (const int size : table.sizes) add(size);
  for (const TrainingRow& row : table.rows) {
    for (const double value : row.point) add(value);
    for (const TrainingSummary& summary : row.summaries) {
      add(summary.lambda.value);
      if (summary.z) add(summary.z->mean);
    }
  }
  return TableMark{hash};
}

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const TrainingTable& table) {
  using detail::significant;
  detail::TextTable text;
  std::vector<std::string> header{"point"};
  header.insert(header.end(), table.parameters.begin(), table.parameters.end());
  header.insert(header.end(), {"true effect", "size", "lambda", "se", "sampling lambda", "se", "failed fits"});
  text.add(header);
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const TrainingRow& row = table.rows[i];
    for (std::size_t s = 0; s < row.summaries.size() && s < table.sizes.size(); ++s) {
      const TrainingSummary& at = row.summaries[s];
      std::vector<std::string> cells{detail::text(i + 1)};
      for (const double value : row.point) cells.push_back(significant(value));
      cells.insert(
          cells.end(),
          {significant(row.effect), detail::text(table.sizes[s]), significant(at.lambda.value, 5),
           significant(at.lambda.error, 2), at.sampling_lambda ? significant(at.sampling_lambda->value, 5) : "-",
           at.sampling_lambda ? significant(at.sampling_lambda->error, 2) : "-", detail::text(at.failures)});
      text.add(cells);
    }
  }
  return out << text;
}

}  // namespace bartbvm
