// What the library reads off a whole training table.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <Eigen/Core>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace bartbvm::detail {

// A checkpoint of format version 1 has no sizes between, and goes on without them.
inline const std::vector<int>& sizes_analysed(const TrainingTable& table) {
  return table.analysed_sizes.empty() ? table.sizes : table.analysed_sizes;
}

// Whether the rows have the records that `train` made. Once a user edits the summaries or the sizes, the records no
// longer describe them, and the table counts as made by hand.
inline bool has_records(const TrainingTable& table) {
  const std::vector<int>& all = table.analysed_sizes;
  if (all.empty() || all.front() != table.sizes.front() || all.back() != table.sizes.back()) return false;
  return for_all(table.rows, [&](const TrainingRow& row) {
    bool same = row.records.size() == all.size() && row.summaries.size() == table.sizes.size();
    for (std::size_t s = 0; same && s < table.sizes.size(); ++s) {
      const std::size_t place = place_in(all, table.sizes[s]);
      same = place < all.size() && row.records[place].summary == row.summaries[s];
    }
    return same;
  });
}

// The first training size and the last, or the only one.
inline std::vector<int> end_sizes(const TrainingTable& table) {
  return method::is_corrected(table.sizes) ? std::vector{table.sizes.front(), table.sizes.back()} : table.sizes;
}

inline const TrainingSummary& end_summary(const TrainingRow& row, std::size_t end) {
  return end == 0 ? row.summaries.front() : row.summaries.back();
}

inline Eigen::MatrixXd training_inputs(const TrainingTable& table) {
  Eigen::MatrixXd x(table.rows.size(), table.parameters.size());
  for (Eigen::Index i = 0; i < x.rows(); ++i) {
    Eigen::Index j = 0;
    for (const double value : table.rows[static_cast<std::size_t>(i)].point) x(i, j++) = value;
  }
  return x;
}

inline Estimate chosen_lambda(const TrainingSummary& summary, LambdaEstimator estimator) {
  return estimator == LambdaEstimator::sampling_sd ? summary.sampling_lambda.value_or(Estimate{}) : summary.lambda;
}

// "100, 200 and 400"
inline std::string size_words(const std::vector<int>& sizes) {
  if (sizes.size() == 1) return text(sizes[0]);
  return integer_list(std::vector<int>(sizes.begin(), sizes.end() - 1)) + " and " + text(sizes.back());
}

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

// Those that were fitted, at an average size.
inline double trials_in(const TrainingTable& table) {
  return static_cast<double>(fit_counts(table).fits) / static_cast<double>(table.sizes.size());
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

// One line on where an emulator's numbers come from.
inline std::string describe_training(const TrainingTable& table) {
  const FitCounts counts = fit_counts(table);
  const std::string kind = method::is_corrected(table.sizes) ? "Corrected emulator, sizes " : "Plain emulator, size ";
  const std::string precision =
      table.precision_reached ? "precision " + significant(*table.precision_reached, 2) + "; " : "";
  return kind + size_words(table.sizes) + "; " + text(table.rows.size()) + " points; " + precision +
         text(counts.failures) + " of " + text(counts.fits + counts.failures) + " fits failed" +
         (table.analysis.empty() ? "" : "; analysis: " + table.analysis);
}

}  // namespace bartbvm::detail
