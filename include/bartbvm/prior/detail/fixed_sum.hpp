// Finding parameters that cannot move alone, since they and their neighbours have a fixed sum, as probabilities do.
#pragma once

#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// The columns from `first` to `last`, and the least and the greatest of their sums over the rows.
struct ColumnRun {
  std::size_t first = 0;
  std::size_t last = 0;
  Interval sums{};
};

// The first run of neighbouring columns that includes `own` and that is_fixed. value(row, column) reads the table.
inline std::optional<ColumnRun> fixed_sum_around(std::size_t own, std::size_t rows, std::size_t columns,
                                                 const std::function<double(std::size_t, std::size_t)>& value,
                                                 const std::function<bool(const ColumnRun&)>& is_fixed) {
  for (std::size_t first = 0; first <= own; ++first) {
    std::vector<double> sums(rows);
    for (std::size_t last = first; last < columns; ++last) {
      for (std::size_t row = 0; row < rows; ++row) sums[row] += value(row, last);
      const ColumnRun run{first, last, extent_of(sums)};
      if (last >= own && is_fixed(run)) return run;
    }
  }
  return std::nullopt;
}

}  // namespace bartbvm::detail
