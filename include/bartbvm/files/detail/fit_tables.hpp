// From the text of a file of outside fits to a training table.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/fit_summaries.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_choice.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view outside_analysis = "fitted elsewhere";

// The rows that the options choose. `analysis` gains an account of the rest, in place of any from an earlier reading.
inline CsvTable chosen_fits(std::string_view where, std::string_view contents, CsvRequest request,
                            const ReadOptions& options, std::string& analysis) {
  for (const std::string* weight : {&options.weight, &options.log_weight}) {
    if (weight->empty()) continue;
    reject(where, weight == &options.weight ? "weight" : "log_weight", *weight,
           "must be empty: replicates count equally");
  }
  for (std::size_t field = 0; field < FitField::first_parameter; ++field) {
    std::erase_if(request.fields[field].names, [&](const std::string& name) { return is_ignored(name, options); });
  }
  CsvTable csv(where, contents, request);
  RowChoice choice(csv, options.where);
  check_ignored({&csv}, options);
  csv.read_rows([&](const CsvRecords& row) {
    const bool may_have_failed = !options.where.empty() && csv.has(FitField::failed);
    return choice.keeps(row, may_have_failed && truth_in(row.cell(csv.place_of(FitField::failed)).text) == true);
  });
  LeftOut left_out;
  choice.finish(left_out);
  analysis = analysis.substr(0, analysis.find(LeftOut::opening)) + left_out.remark();
  return csv;
}

inline TrainingTable parse_planned_fits(std::string_view where, std::string_view contents, TrainingTable table,
                                        const ReadOptions& options) {
  const CsvTable csv = chosen_fits(where, contents, fit_request(table.parameters, &table), options, table.analysis);
  add_summaries(csv, planned_points(csv, table), options, table);
  return table;
}

inline TrainingTable parse_own_fits(std::string_view where, std::string_view contents, const ParameterSpace& space,
                                    double margin, const ReadOptions& options) {
  TrainingTable table{.parameters = space.names,
                      .margin = margin,
                      .analysis = std::string(outside_analysis),
                      .model = space.description};
  const CsvTable csv = chosen_fits(where, contents, fit_request(space.names, nullptr), options, table.analysis);
  add_summaries(csv, own_points(csv, space, table), options, table);
  return table;
}

}  // namespace bartbvm::detail
