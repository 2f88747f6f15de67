// Finding a column that shows rows of several kinds, such as variables, studies or methods, where one kind is expected.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/row_labels.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The rows within each group should be exchangeable.
struct LikeRows {
  const RowGroups& groups;
  std::string_view what{};            // "draws of one distribution"
  std::vector<std::size_t> fields{};  // their results
  bool numbered_apart = false;        // whether a counter gives each its own number
  double least_share = 0;             // of a result's variance, that a column may explain in any case
  double lost_share = 0;              // of one kind's rows, that may have been dropped as failures
};

inline bool names_a_variable(const OtherColumn& column) {
  return is_one_of(column.key, {"variable", "term", "parameter"});
}

inline bool names_a_kind(const OtherColumn& column) {
  return names_a_variable(column) || is_one_of(column.key, {"method", "scenario", "study", "phase"});
}

// A label without its serial number: fit_12.rds is like fit_13.rds, and R's row name b_age12 like b_age, but beta[1] is
// not like beta[2].
inline std::string wording_of(std::string_view cell) {
  std::string words;
  if (number_in(cell) || is_missing(cell)) return words;
  bool in_index = false;
  for (const char c : cell) {
    in_index = c == '[' || (in_index && c != ']');
    if (in_index || (!is_digit(c) && c != '.' && c != '_')) words += c;
  }
  return words;
}

// Whether the label explains more of the values' variance within groups than chance could. Bartlett's statistic for a
// group is near chi-squared. Its mean over groups obeys Laurent and Massart's bound for one, even where common random
// numbers tie the groups together.
inline bool explains(const LikeRows& like, const RowLabel& label, const std::vector<double>& values) {
  double statistic = 0;
  double freedom = 0;
  double counted = 0;
  for (Rows rows : like.groups) {
    std::erase_if(rows, [&](std::size_t row) { return std::isnan(values[row]); });
    const RowGroups parts = split(rows, label);
    if (parts.size() < 2 || parts.size() == rows.size()) continue;
    const auto squares = [&](const Rows& some) {
      double mean = 0;
      for (const std::size_t row : some) mean += (values[row] - values[some[0]]) / static_cast<double>(some.size());
      double sum = 0;
      for (const std::size_t row : some) sum += std::pow(values[row] - values[some[0]] - mean, 2);
      return sum;
    };
    double within = 0;
    for (const Rows& part : parts) within += squares(part);
    const double left = within / squares(rows);
    const auto levels = static_cast<double>(parts.size());
    // Rounded values may leave no variance at all, which must not count for everything.
    if (left < 1 - like.least_share) {
      statistic -= (static_cast<double>(rows.size()) - (levels + 3) / 2) * std::log(std::max(left, 1e-3));
    }
    freedom += levels - 1;
    ++counted;
  }
  constexpr double log_odds = 7;
  return counted > 0 &&
         statistic / counted > freedom / counted + 2 * std::sqrt(freedom / counted * log_odds) + 2 * log_odds;
}

[[noreturn]] inline void refuse_kinds(const CsvTable& csv, const OtherColumn& column, const ColumnCells& cells,
                                      std::string_view what) {
  FirstValues values;
  for (const std::string_view cell : cells) values.add(cell);
  refuse(csv.where(), csv.column_text(column.place) + " shows rows of several kinds (" + values.listed() +
                          "), which are not " + std::string(what) + ". Choose one with the option {.where = {{" +
                          excerpt(column.name) + ", VALUE}}}" +
                          (column.name.empty() ? ", once the row names have no serial numbers" : "") +
                          "; or if they do belong together, give " + ignoring(column.name));
}

// A column shows kinds if its name says so, or if it is laid out as a factor and either holds words or bears on the
// results. A file's name, a time or a remark on convergence is not laid out so, and a batch's number has no bearing.
inline bool shows_kinds(const CsvTable& csv, const OtherColumn& column, const ColumnCells& cells,
                        const LikeRows& like) {
  const RowLabel label = labels_of(cells);
  if (!varies_within(like.groups, label)) return false;
  const auto recurs = [&](const RowLabel& some, std::size_t rows) {
    return 2 * split(largest_of(like.groups), some).size() <= rows;
  };
  std::size_t grouped = 0;
  for (const Rows& group : like.groups) grouped += group.size() > 1 ? group.size() : 0;
  if (names_a_kind(column) && (recurs(label, cells.size()) || (names_a_variable(column) && !number_in(cells[0]))))
    return true;
  const RowLabel wording = [&](std::size_t row) { return label_of(wording_of(cells[row])); };
  if (!like.numbered_apart && is_crossed(like.groups, wording) && recurs(wording, grouped)) return true;

  for (const RowLabel* some : {&label, &wording}) {
    const auto bears_on = [&](std::size_t field) { return csv.has(field) && explains(like, *some, csv.values(field)); };
    if (is_crossed(like.groups, *some, like.lost_share) && for_any(like.fields, bears_on)) return true;
  }
  return false;
}

inline void check_one_kind(const OtherColumns& others, const LikeRows& like,
                           const std::function<bool(const OtherColumn&)>& may_show) {
  others.for_each([&](const OtherColumn& column) { return !column.settled && may_show(column); },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (shows_kinds(others.table(), column, cells, like))
                      refuse_kinds(others.table(), column, cells, like.what);
                  });
}

// `repeats` are rows that a counter gives one number. Refuses a column that tells them apart, unless it only names the
// run in which the counter began again, or the options allow it. Returns whether there is a column of that sort.
inline bool is_counted_again(const OtherColumns& others, const RowGroups& repeats, std::string_view what,
                             const std::function<bool(const OtherColumn&)>& names_a_run) {
  bool found = false;
  if (repeats.size() < 2) return found;  // any column might tell one set apart
  others.for_each([](const OtherColumn& /*column*/) { return true; },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (!is_crossed(repeats, labels_of(cells))) return;
                    if (!column.settled && !names_a_run(column)) refuse_kinds(others.table(), column, cells, what);
                    found = true;
                  });
  return found;
}

}  // namespace bartbvm::detail
