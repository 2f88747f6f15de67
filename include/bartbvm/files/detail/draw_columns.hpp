// The columns of a CSV file that hold parameters' values.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Those of `names` whose columns, which start at field `first`, are absent.
inline std::string absent_columns(const std::vector<std::string>& names, const CsvColumns& columns, std::size_t first) {
  std::vector<std::string> absent;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (!columns[first + j]) absent.push_back(text(names[j]));
  }
  return absent.empty() ? "" : (absent.size() == 1 ? "the column " : "the columns ") + joined(absent);
}

// With save_warmup, CmdStan writes its warm-up as ordinary rows, and only a comment shows where that ends.
inline void check_no_warm_up(const CsvTable& csv, std::string_view contents) {
  for (std::size_t line = 1; !contents.empty(); ++line) {
    if (!take_line(contents).starts_with("# Adaptation terminated")) continue;
    if (csv.line(0) > line) return;
    refuse(csv.where(), "the rows above line " + text(line) + " are Stan's warm-up, and not draws. Remove them");
  }
}

inline Eigen::MatrixXd parse_draws(std::string_view where, std::string_view contents,
                                   const std::vector<std::string>& names) {
  CsvRequest request{.lacks = [&](const CsvColumns& columns) { return absent_columns(names, columns, 0); }};
  for (const std::string& name : names) request.fields.push_back({.names = {name}});
  const CsvTable csv(where, contents, request);
  check_no_warm_up(csv, contents);
  Eigen::MatrixXd draws(csv.rows(), names.size());
  for (std::size_t row = 0; row < csv.rows(); ++row) {
    for (std::size_t j = 0; j < names.size(); ++j) draws(Eigen::Index(row), Eigen::Index(j)) = csv.number(row, j);
  }
  return draws;
}

}  // namespace bartbvm::detail
