// The one validator of training options, and of training tables, which users may also build by hand or read from a
// file.
#pragma once

#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr int least_training_points = 2;
inline constexpr int most_training_points = 10'000;
inline constexpr std::size_t most_listed_sizes = 32;

inline void check_increasing_sizes(std::string_view function, const char* name, const std::vector<int>& sizes) {
  for (std::size_t s = 0; s < sizes.size(); ++s) {
    if (sizes[s] < 1 && s == 0) reject(function, element(name, s), sizes[s], "must be positive");
    if (s > 0 && sizes[s] <= sizes[s - 1]) {
      reject(function, element(name, s), sizes[s],
             "must be above " + element(name, s - 1) + " = " + text(sizes[s - 1]) +
                 ": sizes must increase and cannot be equal");
    }
  }
}

inline void check_training_sizes(std::string_view function, const std::vector<int>& sizes) {
  if (sizes.empty() || sizes.size() > most_listed_sizes) {
    reject(function, "sizes.size()", sizes.size(),
           "must be 1 (the plain formula), or from 2 to " + text(most_listed_sizes) +
               " (the corrected one: the smallest and largest look of interest, and any between)");
  }
  check_increasing_sizes(function, "sizes", sizes);
}

// The sizes between are learnt from records that only `train` makes.
inline void check_two_sizes_at_most(std::string_view function, const std::vector<int>& sizes) {
  if (sizes.size() > 2) {
    reject(function, "sizes.size()", sizes.size(),
           "must be 1 or 2 for fits made elsewhere, and for a table that was made or edited by hand");
  }
}

inline constexpr int most_replicates = 100'000'000;

inline void check_estimator(std::string_view function, LambdaEstimator estimator, std::span<const int> sizes) {
  if (estimator == LambdaEstimator::sampling_sd && method::is_corrected(sizes)) {
    refuse(function,
           "estimator = sampling_sd needs one training size: two sizes already learn the sampling spread and the "
           "posterior sd apart");
  }
}

inline void check_options(std::string_view function, const EmulateOptions& options) {
  check_training_sizes(function, options.sizes);
  check_count(function, "points", options.points, least_training_points, most_training_points);
  check_count(function, "replicates", options.replicates, 2, most_replicates);
  check_threads(function, options.threads);
  check_finite(function, "margin", options.margin);
  check_estimator(function, options.estimator, options.sizes);
  check_probability(function, "allowed_failures", options.allowed_failures);
  if (options.precision) check_open_probability(function, "precision", *options.precision);
  check_count(function, "most_trials", options.most_trials, 1, 1'000'000'000'000);
}

inline FitEmulatorOptions fit_options(const EmulateOptions& options) {
  return {.threads = options.threads,
          .estimator = options.estimator,
          .regressor = options.regressor,
          .progress = options.progress,
          .stop = options.stop};
}

inline void check_summary(std::string_view function, const std::string& name, const TrainingSummary& summary) {
  if (summary.fits < 1) reject(function, name + ".fits", summary.fits, "must be positive");
  if (summary.failures < 0) reject(function, name + ".failures", summary.failures, "must not be negative");
  check_positive(function, name + ".lambda.value", summary.lambda.value);
  check_not_negative(function, name + ".lambda.error", summary.lambda.error);
  if (summary.sampling_lambda) {
    check_not_negative(function, name + ".sampling_lambda.value", summary.sampling_lambda->value);
    check_not_negative(function, name + ".sampling_lambda.error", summary.sampling_lambda->error);
  }
  if (!summary.z) return;
  const ZSummary& z = *summary.z;
  check_finite(function, name + ".z.mean", z.mean);
  check_not_negative(function, name + ".z.sd", z.sd);
  for (const double slope : {z.slopes.covariance, z.slopes.variance, z.slopes.skewness, z.slopes.misfit}) {
    check_finite(function, name + ".z.slopes", slope);
  }
  if (z.pivot) {
    for (const double value : {z.pivot->mean, z.pivot->covariance}) check_finite(function, name + ".z.pivot", value);
    check_not_negative(function, name + ".z.pivot.sd", z.pivot->sd);
  }
  if (z.correlation && !(std::abs(*z.correlation) <= 1))
    reject(function, name + ".z.correlation", *z.correlation, "must lie in [-1, 1]");
  if (!z.counts.empty() &&
      (z.counts.size() != z_bins || std::accumulate(z.counts.begin(), z.counts.end(), 0LL) != summary.fits)) {
    refuse(function, name + ".z.counts must be empty, or " + text(z_bins) + " counts that add up to fits");
  }
}

inline void check_record(std::string_view function, const std::string& name, const SizeRecord& record) {
  check_summary(function, name, record.summary);
  bool whole = record.summary.z && record.sums.size() == LawSums::count &&
               for_all(record.sums, [](double sum) { return std::isfinite(sum); });
  if (whole) {
    const auto counts = std::span(record.sums).first(LawSums::bins);
    whole =
        sum_of(counts) == record.summary.fits && extent_of(counts).lower >= 0 && record.sums[LawSums::rank_weight] >= 0;
  }
  if (!whole) refuse(function, name + " is damaged: it must be as train made it");
}

// The table must be complete, and be about this model.
// The plain formula takes the information to be in proportion to the size. That holds for events, and for outcomes that
// are all that a look sees.
inline void check_sizes_in_time(std::string_view function, const ParameterSpace& space, const std::vector<int>& sizes) {
  check_looks_in_time(function, space, sizes);
  const Timing* const timing = space.timing.get();
  if (timing == nullptr || sizes.size() > 1 || !timing->shapes_data()) return;
  if (timing->calendar.size_counts == Unit::events && !timing->recurrent && timing->calendar.dates == LookDates{})
    return;
  reject(function, "sizes.size()", 1,
         "must be at least 2, since this model's information is not in proportion to its size");
}

BARTBVM_SET_UP inline void check_table(std::string_view function, const TrainingTable& table,
                                       const ParameterSpace& space) {
  if (table.parameters != space.names) {
    refuse(function, "the model's parameters (" + joined(space.names) + ") must be those of the training table (" +
                         joined(table.parameters) + "), in that order");
  }
  check_training_sizes(function, table.sizes);
  check_sizes_in_time(function, space, table.sizes);
  // Dates come from the model and probabilities from the table, so both must be of one trial.
  if (space.timing && space.timing->shapes_data() && !table.model.empty() && table.model != space.description) {
    refuse(function, "a model in calendar time must be the one that was trained. That was: " + table.model +
                         " This is: " + space.description);
  }
  check_increasing_sizes(function, "analysed_sizes", table.analysed_sizes);
  check_count(function, "analysed_sizes.size()", std::ssize(table.analysed_sizes), 0, 2 * most_listed_sizes);
  if (table.precision) check_open_probability(function, "precision", *table.precision);
  if (table.precision_reached) check_not_negative(function, "precision_reached", *table.precision_reached);
  check_finite(function, "margin", table.margin);
  check_count(function, "rows.size()", static_cast<long long>(table.rows.size()), least_training_points,
              most_training_points);
  const std::string one_a_parameter = "must be " + text(space.names.size()) + ", one for each parameter";
  if (table.box.size() != space.names.size()) reject(function, "box.size()", table.box.size(), one_a_parameter);
  for (std::size_t j = 0; j < table.box.size(); ++j) {
    check_finite(function, element("box", j) + ".lower", table.box[j].lower);
    check_not_negative(function, "the width of " + element("box", j), table.box[j].upper - table.box[j].lower);
  }
  double scale = 0;
  for (const TrainingRow& row : table.rows) scale = std::max(scale, std::abs(row.effect));
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const TrainingRow& row = table.rows[i];
    const std::string name = element("rows", i);
    if (row.point.size() != space.names.size())
      reject(function, name + ".point.size()", row.point.size(), one_a_parameter);
    for (const double value : row.point) check_finite(function, name + ".point", value);
    check_finite(function, name + ".effect", row.effect);
    const double effect = space.finite_effect(function, row.point);
    if (std::abs(effect - row.effect) > 1e-8 * scale + 1e-14) {
      reject(function, "the model's true_effect", effect,
             "must be " + text(row.effect) + ", the value stored for the training point " + space.describe(row.point));
    }
    if (row.summaries.size() != table.sizes.size()) {
      reject(function, name + ".summaries.size()", row.summaries.size(),
             "must be " + text(table.sizes.size()) + ", one a size");
    }
    for (std::size_t s = 0; s < table.sizes.size(); ++s) {
      check_summary(function, element(name + ".summaries", s), row.summaries[s]);
    }
    for (std::size_t s = 0; s < row.records.size(); ++s)
      check_record(function, element(name + ".records", s), row.records[s]);
  }
  if (!has_records(table)) check_two_sizes_at_most(function, table.sizes);
}

}  // namespace bartbvm::detail
