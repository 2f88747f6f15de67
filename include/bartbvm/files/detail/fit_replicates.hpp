// Whether the rows of one point and size are replicates of one analysis.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/fit_columns.hpp>
#include <bartbvm/files/detail/mixed_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_counters.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/weight_columns.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>

namespace bartbvm::detail {

inline void check_replicates(const CsvTable& csv, const RowGroups& groups, const ReadOptions& options) {
  if (largest_of(groups).size() < 2) return;
  const OtherColumns others({&csv}, options);
  LikeRows like{.groups = groups, .what = "replicates of one fit", .least_share = 0.01, .lost_share = 0.25};
  for (const std::size_t field : {FitField::mean, FitField::sd, FitField::probability}) {
    if (csv.has(field)) like.results.push_back(&csv.values(field));
  }
  for (Rows& rows : like.groups) {
    if (csv.has(FitField::failed))
      std::erase_if(rows, [&](std::size_t row) { return csv.values(FitField::failed)[row] == 1; });
  }
  others.for_each([](const OtherColumn& column) { return !column.settled && names_a_weight(column); },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (are_unequal_weights(column, cells, like.groups)) refuse_weights(column, "");
                  });

  RowCounter counter;
  OtherColumn replicate;
  if (csv.has(FitField::replicate)) {
    replicate.name = csv.name_at(csv.place_of(FitField::replicate));
    counter = {&replicate,
               tabulated(csv.rows(), [&](std::size_t row) { return csv.number(row, FitField::replicate); })};
    counter.repeats = repeats_within(groups, counter.numbers);
  } else {
    counter = find_counter(others, groups,
                           {"rep", "replicate", "replication", "sim", "simulation", "dataset", "trial", "run",
                            "iteration", "iter", "seed"});
  }
  check_one_kind(others, like, [&](const OtherColumn& column) { return &column != counter.column; });
  if (counter.repeats.empty()) return;
  // The column `replicate` is there to detect repeated rows, so it may start again only where a column shows the runs.
  const bool joined_runs = is_joined(counter, like);
  check_repeats(others, counter, like, joined_runs, joined_runs && !csv.has(FitField::replicate));
}

}  // namespace bartbvm::detail
