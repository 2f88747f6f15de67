// Whether the rows of one point and size are replicates of one analysis.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/mixed_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/weight_columns.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline constexpr std::string_view like_replicates = "replicates of one fit";

struct ReplicateCounter {
  std::size_t place = 0;
  RowGroups repeats{};  // the rows that share a point, a size and a number
};

// Under another name than `replicate`, the column must also look like a counter: `seed` may be a whole batch's, and
// `iter` the steps that a fit took.
inline std::optional<ReplicateCounter> replicate_counter(const OtherColumns& others, const RowGroups& groups) {
  const CsvTable& csv = others.table();
  if (csv.has(FitField::replicate)) {
    const RowLabel number = [&](std::size_t row) { return csv.number(row, FitField::replicate); };
    return ReplicateCounter{csv.place_of(FitField::replicate), repeats_within(groups, number)};
  }
  const Rows& rows = largest_of(groups);
  for (const std::string stem : {"rep", "replicate", "replication", "sim", "simulation", "dataset", "trial", "run",
                                 "iteration", "iter", "seed"}) {
    const OtherColumn* column = others.with_key({stem, stem + "id", stem + "no", stem + "number", "i" + stem});
    if (column == nullptr || column->settled) continue;
    const ColumnCells cells = others.cells(*column);
    const RowGroups parts = split(rows, labels_of(cells));
    if (parts.size() < largest_of(parts).size() || !is_even(parts, rows.size())) continue;
    if (stem.starts_with("iter") && label_of(cells[parts[0][0]]) > 1) continue;
    return ReplicateCounter{column->place, repeats_within(groups, labels_of(cells))};
  }
  return {};
}

inline void check_replicates(const CsvTable& csv, const RowGroups& groups, const ReadOptions& options) {
  if (largest_of(groups).size() < 2) return;
  const OtherColumns others(csv, options);
  check_equal_weights(others, groups, names_a_weight, [](const OtherColumn& column) {
    return "Replicates count equally: if it is not their weight, give the option " + ignoring(column.name);
  });
  const auto names_a_batch = [](const OtherColumn& column) {
    return is_one_of(column.key, {"batch", "job", "task", "worker", "node"});
  };
  const std::optional<ReplicateCounter> counter = replicate_counter(others, groups);
  const bool is_repeated = counter && !counter->repeats.empty() &&
                           !is_counted_again(others, counter->repeats, like_replicates, names_a_batch);
  check_one_kind(others,
                 {.groups = groups,
                  .what = like_replicates,
                  .fields = {FitField::mean, FitField::sd, FitField::probability},
                  .numbered_apart = counter && !is_repeated,
                  .lost_share = 0.25},
                 [&](const OtherColumn& column) { return !counter || column.place != counter->place; });
  if (!is_repeated) return;
  const Rows& rows = counter->repeats[0];
  refuse(csv.where(), "line " + text(csv.line(rows[1])) + ", " + csv.column_text(counter->place) +
                          ": this replicate of this point and size is repeated: it is also at line " +
                          text(csv.line(rows[0])) +
                          ". Choose one row a replicate with the option .where; or if each "
                          "row is one, give " +
                          ignoring(csv.name_at(counter->place)));
}

}  // namespace bartbvm::detail
