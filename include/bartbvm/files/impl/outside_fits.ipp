// The bodies of outside_fits.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training_plan.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/fit_tables.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/impl/outside_fits.hpp>
#include <bartbvm/files/outside_fits.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

// A plan is a table that need have no summaries.
inline void check_plan(std::string_view function, TrainingTable plan) {
  for (TrainingRow& row : plan.rows) row.summaries.assign(plan.sizes.size(), {.fits = 1, .lambda = {1, 0}});
  check_table_alone(function, std::move(plan));
}

BARTBVM_INLINE TrainingTable plan_outside_fits(const ParameterSpace& space, const DesignPrior& prior,
                                               const EmulateOptions& options) {
  check_two_sizes_at_most("plan_fits", options.sizes);
  if (options.precision)
    reject("plan_fits", "precision", *options.precision, "must be left out: the fits are made elsewhere");
  // Not on the options' executor, since under MPI one rank may call this alone.
  TrainingTable plan = plan_training("plan_fits", space, prior, options, Threads{1});
  plan.analysis = outside_analysis;
  return plan;
}

BARTBVM_INLINE TrainingTable read_own_fits(const std::filesystem::path& path, const ParameterSpace& space,
                                           double margin, const ReadOptions& options) {
  check_finite("read_fits", "margin", margin);
  const std::string where = in_file("read_fits", path);
  return parse_own_fits(where, read_text(where, path), space, margin, options);
}

}  // namespace detail

BARTBVM_INLINE void write_points(const std::filesystem::path& path, const TrainingTable& plan) {
  using detail::text;
  detail::check_plan("write_points", plan);
  const std::vector<detail::CsvField> fields = detail::fit_fields(plan.parameters);
  std::string csv = fields[detail::FitField::point].names[0] + ',' + fields[detail::FitField::size].names[0];
  for (const std::string& name : plan.parameters) csv += ',' + detail::csv_cell(name);
  csv += ',' + fields[detail::FitField::true_effect].names[0] + '\n';
  for (std::size_t i = 0; i < plan.rows.size(); ++i) {
    for (const int size : plan.sizes) {
      csv += text(i + 1) + ',' + text(size);
      for (const double value : plan.rows[i].point) csv += ',' + text(value);
      csv += ',' + text(plan.rows[i].effect) + '\n';
    }
  }
  detail::write_atomically("write_points", path, csv);
}

BARTBVM_INLINE TrainingTable read_fits(const std::filesystem::path& path, const TrainingTable& plan,
                                       const ReadOptions& options) {
  detail::check_plan("read_fits", plan);
  const std::string where = detail::in_file("read_fits", path);
  return detail::parse_planned_fits(where, detail::read_text(where, path), plan, options);
}

}  // namespace bartbvm
