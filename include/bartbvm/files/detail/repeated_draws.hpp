// Long tables, which repeat a draw for several studies or variables.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/mixed_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view like_draws = "draws of one distribution";

inline bool names_a_chain(const OtherColumn& column) {
  return column.key.find("chain") != std::string::npos || column.key == "walker";
}

// What may differ between chains that were joined. Stan's own columns end in two underscores.
inline bool names_a_chain_run(const OtherColumn& column) {
  return names_a_chain(column) || column.name.ends_with("__") ||
         is_one_of(column.key, {"file", "filename", "path", "run", "seed"});
}

struct DrawCounter {
  const OtherColumn* column = nullptr;
  RowGroups repeats{};  // the rows that share a chain and a number
};

// Under another name than `draw`, the column must also look like a counter: `iter` may be a setting, or the steps that
// a draw took.
inline DrawCounter draw_counter(const OtherColumns& others, const Rows& rows) {
  for (const std::string_view key : {"draw", "drawid", "iteration", "iter", "sample"}) {
    const OtherColumn* counter = others.with_key({key});
    if (counter == nullptr) continue;
    if (counter->settled) return {counter};
    const ColumnCells numbers = others.cells(*counter);
    if (for_all(numbers, is_missing)) continue;
    RowGroups repeats = split(rows, labels_of(numbers), 2);
    if (repeats.empty()) return {counter};
    if (!key.starts_with("draw")) {
      const RowGroups parts = split(rows, labels_of(numbers));
      if (parts.size() < 2 || !is_even(parts, rows.size())) continue;
    }
    others.for_each(names_a_chain, [&](const OtherColumn& /*column*/, const ColumnCells& chains) {
      repeats = repeats_within(repeats, labels_of(chains));
    });
    return {counter, std::move(repeats)};
  }
  return {};
}

// Any warm-up comes first, so the first row shows a column that names it.
inline void check_one_kind_of_draw(const OtherColumns& others, const RowGroups& all,
                                   const std::vector<std::size_t>& fields, bool numbered_apart) {
  const CsvTable& csv = others.table();
  CsvRecords first;
  csv.revisit([&](const CsvRecords& row) {
    first = row;
    return false;
  });
  for (const OtherColumn& column : others.all()) {
    if (column.settled || !is_one_of(first.cell(column.place).text, {"warmup", "burnin", "tune", "tuning"})) continue;
    refuse_kinds(csv, column, others.cells(column), like_draws);
  }
  // A column of numbers is most likely a parameter. Autocorrelation lets a chain's name explain a little.
  check_one_kind(
      others,
      {.groups = all, .what = like_draws, .fields = fields, .numbered_apart = numbered_apart, .least_share = 0.1},
      [&](const OtherColumn& column) {
        return names_a_kind(column) || (!names_a_chain(column) && !number_in(first.cell(column.place).text));
      });
}

// The rows to use. Where the rows of a draw differ, they must come from joined chains.
inline Rows distinct_draws(const OtherColumns& others, LeftOut& left_out) {
  const CsvTable& csv = others.table();
  Rows rows = tabulated(csv.rows(), [](std::size_t row) { return row; });
  const RowGroups all(1, rows);
  const DrawCounter counter = draw_counter(others, rows);
  const std::vector<std::size_t> fields =
      tabulated(csv.header().columns.size(), [](std::size_t field) { return field; });
  const auto varies = [&](const RowGroups& groups, std::size_t field) {
    return varies_within(groups, [&](std::size_t row) { return csv.number(row, field); });
  };

  if (!counter.repeats.empty()) {
    const bool are_copies = !for_any(fields, [&](std::size_t field) { return varies(counter.repeats, field); });
    const std::size_t times = counter.repeats[0].size();
    // Resampling repeats some draws more than others, and that is their weight.
    if (are_copies && times * counter.repeats.size() == rows.size() && largest_of(counter.repeats).size() == times) {
      std::vector<bool> is_copy(rows.size());
      for (const Rows& draw : counter.repeats) {
        for (std::size_t i = 1; i < draw.size(); ++i) is_copy[draw[i]] = true;
      }
      left_out.add("repeating a draw", std::erase_if(rows, [&](std::size_t row) -> bool { return is_copy[row]; }));
      return rows;
    }
    // Joined chains lie one after another, and no parameter takes the same course in them.
    const auto is_shared = [&](std::size_t field) { return !varies(counter.repeats, field) && varies(all, field); };
    const bool like_chains = !(counter.repeats.size() > 1 && for_any(fields, is_shared)) &&
                             !for_all(counter.repeats, [](const Rows& draw) { return draw[1] == draw[0] + 1; });
    if (!is_counted_again(others, counter.repeats, like_draws, names_a_chain_run) && !like_chains && !are_copies) {
      const Rows& draw = counter.repeats[0];
      refuse(csv.where(), "line " + text(csv.line(draw[1])) + ", " + csv.column_text(counter.column->place) +
                              ": the draw of line " + text(csv.line(draw[0])) +
                              " is repeated with other values, as in a long table. Choose one row a draw with the "
                              "option .where; or if each row is a draw, give " +
                              ignoring(counter.column->name));
    }
  }

  check_one_kind_of_draw(others, all, fields, counter.column != nullptr);
  return rows;
}

}  // namespace bartbvm::detail
