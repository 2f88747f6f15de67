// Which rows of a CSV file to read, and how to weigh them.
#pragma once

#include <bartbvm/core/detail/text.hpp>

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace bartbvm {

// A column and a value in it: {"variable", "b_treatment"} or {"study", 2}. Numbers are compared as numbers, so that 1
// matches 1.0, and true and false match TRUE and FALSE. Other text must match exactly. Row names are the column "".
struct ColumnValue {
  ColumnValue(std::string name, std::string cell) : column(std::move(name)), value(std::move(cell)) {}

  template <class Number>
    requires(std::is_arithmetic_v<Number> && !std::is_same_v<Number, char>)
  ColumnValue(std::string name, Number cell) : column(std::move(name)), value(detail::text(+cell)) {}

  std::string column;
  std::string value;
};

// For read_draws and read_fits.
struct ReadOptions {
  // Only rows that have these values are read. Values for one column are alternatives, and every column must match. A
  // value that no row has is refused. A failed fit whose label is missing is kept.
  std::vector<ColumnValue> where{};
  std::string weight{};      // for read_draws: the column of the rows' weights
  std::string log_weight{};  // or else the column of their logarithms
  // Columns that do not mean what they seem to: a `weight` that is a parameter, or a `study` whose rows belong
  // together. A name that no file has is refused.
  std::vector<std::string> ignore{};
};

}  // namespace bartbvm
