// From the text of a file of outside fits to a training table.
#pragma once

#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/fit_summaries.hpp>

#include <string>
#include <string_view>

namespace bartbvm::detail {

inline constexpr std::string_view outside_analysis = "fitted elsewhere";

inline TrainingTable parse_planned_fits(std::string_view where, std::string_view contents, TrainingTable table) {
  const CsvTable csv(where, contents, fit_request(table.parameters, &table));
  add_summaries(csv, planned_points(csv, table), table);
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
  return table;
}

}  // namespace bartbvm::detail
