// Training on fits made elsewhere, as in Stan or JAGS: the points go out as CSV, and posterior summaries come back.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/fit_summaries.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/saved_table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {
namespace detail {

inline constexpr std::string_view outside_analysis = "fitted elsewhere";

// A plan is a table that need have no summaries.
inline void check_plan(std::string_view function, TrainingTable plan) {
  for (TrainingRow& row : plan.rows) row.summaries.assign(plan.sizes.size(), {.fits = 1, .lambda = {1, 0}});
  check_table_alone(function, std::move(plan));
}

inline TrainingTable parse_planned_fits(std::string_view where, std::string_view contents, TrainingTable table) {
  const CsvTable csv(where, contents, fit_request(table.parameters, &table));
  add_summaries(csv, planned_points(csv, table), table);
  check_table_alone(where, table);
  return table;
}

inline TrainingTable parse_own_fits(std::string_view where, std::string_view contents, const ParameterSpace& space,
                                    double margin) {
  const CsvTable csv(where, contents, fit_request(space.names, nullptr));
  TrainingTable table{.parameters = space.names,
                      .margin = margin,
                      .analysis = std::string(outside_analysis),
                      .model = space.description};
  add_summaries(csv, own_points(csv, space, table), table);
  check_table_alone(where, table);
  return table;
}

}  // namespace detail

// The points at which `train` would simulate, as a table with no summaries.
template <Model M>
TrainingTable plan_fits(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  TrainingTable plan = detail::plan_training("plan_fits", detail::parameter_space("plan_fits", model), prior, options);
  plan.analysis = detail::outside_analysis;
  return plan;
}

// One row for each point and size: point, size, the parameters and true_effect.
inline void write_points(const std::filesystem::path& path, const TrainingTable& plan) {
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

// The plan with its summaries, ready for fit_emulator. docs/files.md lists the columns.
inline TrainingTable read_fits(const std::filesystem::path& path, const TrainingTable& plan) {
  detail::check_plan("read_fits", plan);
  const std::string where = detail::in_file("read_fits", path);
  return detail::parse_planned_fits(where, detail::read_text(where, path), plan);
}

// With no plan: the file gives the parameters' values and the size in every row.
template <Model M>
TrainingTable read_fits(const std::filesystem::path& path, const M& model, double margin = 0) {
  detail::check_finite("read_fits", "margin", margin);
  const std::string where = detail::in_file("read_fits", path);
  return detail::parse_own_fits(where, detail::read_text(where, path), detail::parameter_space("read_fits", model),
                                margin);
}

}  // namespace bartbvm
