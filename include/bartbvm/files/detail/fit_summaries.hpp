// From rows of outside fits, one a replicate or one a point, to the summaries of a training table.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/fit_replicates.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/lambda.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Fourth powers, and those of ratios, stay finite.
inline constexpr double largest_fit_value = 1e35;

inline double fit_scale(const CsvTable& csv, std::size_t row, std::size_t field) {
  if (const double value = csv.number(row, field); value <= 0) {
    csv.refuse_cell(row, field, text(value) + " must be positive");
  }
  return csv.number(row, field, 1 / largest_fit_value, largest_fit_value);
}

inline double fit_location(const CsvTable& csv, std::size_t row, std::size_t field) {
  return csv.number(row, field, -largest_fit_value, largest_fit_value);
}

// A share of MCMC draws is often 0 or 1, which says only that γ is far out: the normal value then stands in.
inline double fit_gamma(const CsvTable& csv, std::size_t row, const Posterior& posterior, double margin) {
  const double z = (posterior.mean - margin) / posterior.sd;
  if (!csv.has(FitField::probability)) return z;
  const double probability = csv.number(row, FitField::probability, 0, 1);
  if (csv.has(FitField::mean)) {
    // Cantelli's inequality holds for any posterior; the allowance is for rounding.
    if ((z > 0 ? 1 - probability : probability) > 1 / (1 + z * z) + 0.05) {
      csv.refuse_cell(row, FitField::probability,
                      text(probability) + " cannot be P(effect > " + text(margin) + ") for a posterior of mean " +
                          text(posterior.mean) + " and sd " + text(posterior.sd) + ". Check the direction and margin");
    }
  } else if (probability == 0 || probability == 1) {
    csv.refuse_cell(row, FitField::probability, text(probability) + " needs the posterior mean beside it");
  }
  const double gamma = normal_quantile(probability);
  return std::isfinite(gamma) ? gamma : std::copysign(std::max(std::abs(z), 1.0), gamma);
}

inline bool has_failed(const CsvTable& csv, std::size_t row) {
  return csv.has(FitField::failed) && csv.whole(row, FitField::failed, 0, 1) == 1;
}

inline TrainingSummary summary_of_replicates(const CsvTable& csv, std::span<const std::size_t> rows, int size,
                                             double effect, double margin) {
  ReplicateSums sums;
  for (const std::size_t row : rows) {
    if (has_failed(csv, row)) {
      sums.add_failure("");
      continue;
    }
    const Posterior posterior{csv.has(FitField::mean) ? fit_location(csv, row, FitField::mean) : effect,
                              fit_scale(csv, row, FitField::sd)};
    sums.add(posterior, fit_gamma(csv, row, posterior, margin), effect, margin);
  }
  if (sums.fits == 0) csv.refuse_cell(rows[0], FitField::failed, "every fit of this point and size failed");
  if (sums.fits == 1) {
    return {
        .fits = 1, .failures = sums.failures, .lambda = {method::lambda_of(sums.terms[ReplicateSums::sd1], size), 0}};
  }
  TrainingSummary summary = sums.summary(size);
  if (csv.has(FitField::mean)) return summary;
  summary.sampling_lambda.reset();
  summary.z->pivot.reset();
  summary.z->slopes.skewness = summary.z->slopes.misfit = 0;
  if (!csv.has(FitField::probability)) summary.z.reset();
  return summary;
}

inline TrainingSummary summary_of_point(const CsvTable& csv, std::span<const std::size_t> rows, int size) {
  if (rows.size() > 1) {
    refuse(
        csv.where(),
        "line " + text(csv.line(rows[1])) + " repeats the point and size of line " + text(csv.line(rows[0])) +
            ". If each row is one fit, give its posterior_sd and replicate; if not, choose among the rows with .where");
  }
  const std::size_t row = rows[0];

  const auto spread = [&](std::size_t field) { return csv.number(row, field, 0, largest_fit_value); };
  TrainingSummary summary{.fits = csv.has(FitField::fits) ? csv.whole(row, FitField::fits, 1, largest_whole) : 1};
  if (csv.has(FitField::failures))
    summary.failures = csv.whole(row, FitField::failures, 0, largest_whole - summary.fits);
  summary.lambda.value = csv.has(FitField::sd) ? method::lambda_of(fit_scale(csv, row, FitField::sd), size)
                                               : fit_scale(csv, row, FitField::lambda);
  if (csv.has(FitField::lambda_error)) summary.lambda.error = spread(FitField::lambda_error);
  if (csv.has(FitField::sampling_sd)) {
    const double value = method::lambda_of(spread(FitField::sampling_sd), size);
    summary.sampling_lambda = Estimate{value, value / std::sqrt(2.0 * std::max(summary.fits - 1, 1))};
  }
  if (csv.has(FitField::z_mean) || csv.has(FitField::z_sd)) {
    if (!csv.has(FitField::z_mean) || !csv.has(FitField::z_sd) || !csv.has(FitField::fits)) {
      refuse(csv.where(), "the columns z_mean and z_sd need each other, and the column fits");
    }
    summary.z = ZSummary{.mean = fit_location(csv, row, FitField::z_mean), .sd = spread(FitField::z_sd)};
  }
  return summary;
}

inline std::size_t size_index(const CsvTable& csv, std::size_t row, const std::vector<int>& sizes) {
  if (!csv.has(FitField::size)) return 0;
  const int size = csv.whole(row, FitField::size, 1, largest_whole);
  if (is_in(sizes, size)) return place_in(sizes, size);
  const std::string second = method::is_corrected(sizes) ? " or " + text(sizes.back()) : "";
  csv.refuse_cell(row, FitField::size, text(size) + " must be a size of the plan: " + text(sizes.front()) + second);
}

// The usual slip is the other arm as the reference, or the other tail. No analysis of the effect runs against it.
inline void check_direction(std::string_view where, const TrainingTable& table) {
  if (effect_response(table).opposes()) {
    refuse(where,
           "the posteriors fall as the model's true_effect rises. Check the sign of the effect in both programs, and "
           "that each probability is P(effect > margin)");
  }
}

// Another true effect in the file shows that its fits are on another scale. The allowance is for rounding.
inline void check_true_effects(const CsvTable& csv, const std::vector<std::size_t>& points,
                               const TrainingTable& table) {
  const std::vector<double> effects = mapped(table.rows, &TrainingRow::effect);
  const auto [least, most] = std::ranges::minmax(effects);
  for (std::size_t row = 0; row < csv.rows(); ++row) {
    const double given = csv.number(row, FitField::true_effect);
    const double effect = effects[points[row]];
    if (std::abs(given - effect) <= 0.05 * (most - least) + 0.01 * std::abs(effect)) continue;
    csv.refuse_cell(row, FitField::true_effect,
                    text(given) + " must be " + text(effect) +
                        ", the model's true_effect at this point. Check that both programs define the effect alike");
  }
}

// Beside lambda, a column named sd may be the sd of something else.
inline void check_lambda_agrees(const CsvTable& csv, std::span<const std::size_t> rows, double from_sd) {
  std::vector<double> lambdas;
  for (const std::size_t row : rows) {
    if (!has_failed(csv, row)) lambdas.push_back(fit_scale(csv, row, FitField::lambda));
  }
  if (lambdas.empty() || std::abs(average(lambdas) / from_sd - 1) <= 0.05) return;
  csv.refuse_cell(rows[0], FitField::lambda,
                  significant(average(lambdas)) + " must be the root of the size times the posterior sd, which gives " +
                      significant(from_sd) + ". Remove or rename the column that means something else");
}

// Completes the table and checks it. `points` gives each row's place in it.
inline void add_summaries(const CsvTable& csv, const std::vector<std::size_t>& points, const ReadOptions& options,
                          TrainingTable& table) {
  if (csv.has(FitField::true_effect)) check_true_effects(csv, points, table);
  const std::size_t sizes = table.sizes.size();
  RowGroups groups(table.rows.size() * sizes);
  for (std::size_t row = 0; row < csv.rows(); ++row) {
    groups[points[row] * sizes + size_index(csv, row, table.sizes)].push_back(row);
  }
  check_replicates(csv, groups, options);
  const bool summarised = csv.has(FitField::fits) || csv.has(FitField::z_mean) || csv.has(FitField::sampling_sd) ||
                          csv.has(FitField::failures) || csv.has(FitField::lambda_error);
  const bool by_point = !csv.has(FitField::sd) || (summarised && !csv.has(FitField::replicate));
  const ParameterSpace space{.names = table.parameters};
  for (std::size_t point = 0; point < table.rows.size(); ++point) {
    TrainingRow& row = table.rows[point];
    row.summaries.clear();
    for (std::size_t s = 0; s < sizes; ++s) {
      const std::vector<std::size_t>& rows = groups[point * sizes + s];
      const auto name = [&] {
        return "point " + text(point + 1) + " (" + space.describe(row.point) + ") at size " + text(table.sizes[s]);
      };
      if (rows.empty()) refuse(csv.where(), "there is no row for " + name());
      row.summaries.push_back(by_point ? summary_of_point(csv, rows, table.sizes[s])
                                       : summary_of_replicates(csv, rows, table.sizes[s], row.effect, table.margin));
      if (csv.has(FitField::sd) && csv.has(FitField::lambda))
        check_lambda_agrees(csv, rows, row.summaries.back().lambda.value);
      if (method::is_corrected(table.sizes) && !row.summaries.back().z) {
        refuse(csv.where(), "two sizes need, for " + name() +
                                ", either two or more replicates with a posterior_mean, or fits, z_mean and z_sd");
      }
    }
  }
  const auto varies = [](const TrainingRow& row) { return row.summaries.back().z->sd > 1e-5; };
  if (method::is_corrected(table.sizes) && !for_any(table.rows, varies)) {
    refuse(csv.where(), "at each point, every replicate has the same posterior. Was the seed set inside the loop?");
  }
  check_direction(csv.where(), table);
  check_table_alone(csv.where(), table);
}

}  // namespace bartbvm::detail
