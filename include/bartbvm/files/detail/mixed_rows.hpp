// Finding a column that shows rows of several kinds, such as variables, studies or methods, where one kind is expected.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/row_labels.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The rows within each group should be exchangeable.
struct LikeRows {
  RowGroups groups{};
  std::string_view what{};                            // "draws of one distribution"
  std::vector<const std::vector<double>*> results{};  // NaN where a row has none
  double least_share = 0;                             // of a result's variance, that a column may explain in any case
  double lost_share = 0;                              // of one kind's rows, that may have been dropped as failures

  // In smaller groups, even a plain difference between kinds could be chance.
  bool can_show_bearing() const { return largest_of(groups).size() >= 20; }
};

inline bool names_a_variable(const OtherColumn& column) {
  return column.is_called({"variable", "term", "parameter", "param", "coefficient", "coef"});
}

inline bool names_a_kind(const OtherColumn& column) {
  return names_a_variable(column) || column.is_called({"method", "scenario", "study", "phase"});
}

// A label without its serial number: fit_12.rds is like fit_13.rds, and R's row name b_age12 like b_age, but beta[1] is
// not like beta[2].
inline double wording_of(std::string_view cell) {
  std::string words;
  bool in_index = false;
  for (const char c : number_in(cell) ? "" : cell) {
    in_index = c == '[' || (in_index && c != ']');
    if (in_index || (!is_digit(c) && c != '.' && c != '_')) words += c;
  }
  return label_of(words);
}

// An analysis of variance in each group gives a statistic that is near chi-squared if the labels have no bearing. Its
// mean over groups must pass a bound that one such statistic passes with a chance under exp(-7) (Laurent and Massart,
// 2000). More groups do not lower the bound, because common random numbers can make them all alike.
inline bool explains(const RowGroups& groups, const RowLabels& labels, const std::vector<double>& values,
                     double least_share) {
  const auto squares = [&](const Rows& some) {
    double mean = 0;
    for (const std::size_t row : some) mean += (values[row] - values[some[0]]) / static_cast<double>(some.size());
    double sum = 0;
    for (const std::size_t row : some) sum += std::pow(values[row] - values[some[0]] - mean, 2);
    return sum;
  };
  double statistic = 0;
  double freedom = 0;
  double counted = 0;
  for (const Rows& group : groups) {
    const Rows rows = labelled(labelled(group, labels), values);
    const RowGroups parts = split(rows, labels);
    if (parts.size() < 2 || parts.size() == rows.size()) continue;
    double within = 0;
    for (const Rows& part : parts) within += squares(part);
    const double left = within / squares(rows);
    const auto size = static_cast<double>(rows.size());
    const auto levels = static_cast<double>(parts.size());
    // Rounded values may leave no variance at all, which must not count for everything.
    if (left < (1 - least_share) * (size - levels) / (size - 1))
      statistic -= (size - (levels + 3) / 2) * std::log(std::max(left, 1e-3));
    freedom += levels - 1;
    ++counted;
  }
  return counted > 0 && statistic / counted > freedom / counted + 2 * std::sqrt(7 * freedom / counted) + 2 * 7;
}

inline bool bears_on(const LikeRows& like, const RowLabels& labels, double least_share) {
  return for_any(like.results, [&](const auto* values) { return explains(like.groups, labels, *values, least_share); });
}

[[noreturn]] inline void refuse_kinds(const OtherColumn& column, const ColumnCells& cells, std::string_view what) {
  FirstValues values;
  for (const std::string_view cell : cells) values.add(cell);
  column.refuse(" shows rows of several kinds (" + values.listed() + "), which are not " + std::string(what) +
                ". Choose one with the option {.where = {{" + excerpt(column.name) + ", VALUE}}}" +
                (column.name.empty() ? ", once the row names have no serial numbers" : "") +
                "; or if they do belong together, give " + ignoring(column.name));
}

// A column shows kinds if its name says so, or if it bears on the results and was laid out by design. A job's number
// has no bearing, and an outcome such as `success` falls at random. Where bearing cannot show, words need only be laid
// out.
inline bool shows_kinds(const OtherColumn& column, const ColumnCells& cells, const LikeRows& like) {
  const RowLabels labels = mapped(cells, label_of);
  if (!varies_within(like.groups, labels)) return false;
  const Rows& rows = largest_of(like.groups);
  const auto levels = [&](const RowLabels& some) { return split(rows, some).size(); };
  if (like.can_show_bearing() && number_in(cells[0]) && 2 * levels(labels) > rows.size()) return false;
  if (names_a_variable(column) && !number_in(cells[0])) return true;
  if (names_a_kind(column) && 2 * levels(labels) <= (like.can_show_bearing() ? rows.size() : cells.size())) return true;

  const auto is_factor = [&](const RowLabels& some) {
    return (is_in_order(like.groups, some, like.lost_share + 0.1) || is_crossed(like.groups, some, like.lost_share)) &&
           bears_on(like, some, like.least_share);
  };
  if (is_factor(labels)) return true;
  if (number_in(cells[0])) return false;
  const RowLabels words = mapped(cells, wording_of);
  const std::size_t count = levels(words);
  const bool is_untested = !like.can_show_bearing() || count == rows.size();
  return (is_untested && 2 * count <= cells.size() && is_crossed(like.groups, words)) || is_factor(words);
}

inline void check_one_kind(const OtherColumns& others, const LikeRows& like, const OtherColumns::Test& may_show) {
  others.for_each([&](const OtherColumn& column) { return !column.settled && may_show(column); },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (shows_kinds(column, cells, like)) refuse_kinds(column, cells, like.what);
                  });
}

}  // namespace bartbvm::detail
