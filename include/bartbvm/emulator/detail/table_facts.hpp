// What the library reads off a whole training table.
#pragma once

#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <bit>
#include <cstdint>
#include <string>

namespace bartbvm::detail {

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
  const std::string kind = method::is_corrected(table.sizes)
                               ? "Corrected emulator, sizes " + text(table.sizes[0]) + " and " + text(table.sizes[1])
                               : "Plain emulator, size " + text(table.sizes[0]);
  return kind + "; " + text(table.rows.size()) + " points; " + text(counts.failures) + " of " +
         text(counts.fits + counts.failures) + " fits failed" +
         (table.analysis.empty() ? "" : "; analysis: " + table.analysis);
}

}  // namespace bartbvm::detail
