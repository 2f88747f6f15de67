// Columns that number the draws or replicates, and what it means when a number comes again.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/mixed_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct RowCounter {
  const OtherColumn* column = nullptr;
  RowLabels numbers{};
  RowGroups repeats{};  // the rows that share a group and a number
};

// The column of the earliest name that looks like a counter, with many numbers that are about equally frequent. A
// `seed` may be a whole job's, and an `iter` may be a setting. A `draw` is taken at its word.
inline RowCounter find_counter(const OtherColumns& others, const RowGroups& groups,
                               std::initializer_list<std::string_view> stems) {
  for (const std::string_view stem : stems) {
    const OtherColumn* column = others.find(
        [&](const OtherColumn& other) { return other.is_called({stem}) || other.key == 'i' + std::string(stem); });
    if (column == nullptr || column->settled) continue;
    const RowLabels numbers = mapped(others.cells(*column), label_of);
    const RowGroups parts = split(largest_of(groups), numbers);
    if (parts.empty()) continue;
    const std::size_t most = largest_of(parts).size();
    if (stem == "draw" || (most <= parts.size() && most * parts.size() <= 2 * largest_of(groups).size()))
      return {column, numbers, repeats_within(groups, numbers)};
  }
  return {};
}

// Joined runs lie one after another, their results are alike, and rows of one number have nothing else in common.
inline bool is_joined(const RowCounter& counter, const LikeRows& like) {
  RowLabels runs(counter.numbers.size());
  std::size_t adjacent = 0;
  for (const Rows& rows : counter.repeats) {
    for (std::size_t i = 1; i < rows.size(); ++i) runs[rows[i]] = static_cast<double>(i);
    adjacent += rows[1] == rows[0] + 1 ? 1U : 0U;
  }
  const auto is_shared = [&](const std::vector<double>* values) {
    return counter.repeats.size() > 1 && !varies_within(counter.repeats, *values) &&
           varies_within(like.groups, *values);
  };
  return 2 * adjacent <= counter.repeats.size() && !for_any(like.results, is_shared) &&
         !bears_on(like, runs, like.least_share) && !bears_on(like, counter.numbers, 0.5);
}

// Refuses repeated numbers, unless they come from joined runs or the options settle the column that tells them apart.
// If no column does, `may_repeat` decides.
inline void check_repeats(const OtherColumns& others, const RowCounter& counter, const LikeRows& like, bool joined_runs,
                          bool may_repeat) {
  if (joined_runs && may_repeat && like.can_show_bearing()) return;
  others.for_each([&](const OtherColumn& /*column*/) { return counter.repeats.size() > 1; },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (!is_crossed(counter.repeats, mapped(cells, label_of))) return;
                    const bool is_run = column.name.ends_with("__") || (joined_runs && like.can_show_bearing());
                    if (!column.settled && !is_run) refuse_kinds(column, cells, like.what);
                    may_repeat = true;
                  });
  if (may_repeat) return;
  Rows rows = counter.repeats[0];
  const CsvTable* const* csv = others.tables().data();
  for (; rows[0] >= (*csv)->rows(); ++csv) rows = {rows[0] - (*csv)->rows(), rows[1] - (*csv)->rows()};
  refuse((*csv)->where(),
         "line " + text((*csv)->line(rows[1])) + ": the number under " + excerpt(counter.column->name) +
             " is repeated: it is also at line " + text((*csv)->line(rows[0])) +
             ", as in a long table. Choose among the rows with the option .where; or if they are all " +
             std::string(like.what) + ", give " + ignoring(counter.column->name));
}

}  // namespace bartbvm::detail
