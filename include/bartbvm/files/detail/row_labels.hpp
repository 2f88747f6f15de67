// How the cells of a column divide the rows of a table.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/text_hash.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

using Rows = std::vector<std::size_t>;
using RowGroups = std::vector<Rows>;

// One for each row. Rows are alike when their labels are equal, and a row labelled NaN takes no part.
using RowLabels = std::vector<double>;

inline Rows first_rows(std::size_t count) {
  return tabulated(count, [](std::size_t row) { return row; });
}

// This is stricter than is_missing, since "none" and "null" may name a prior or a scenario.
inline bool is_unlabelled(std::string_view cell) {
  return cell.empty() || cell == "NA" || cell == "NaN" || cell == "nan" || cell == "N/A" || cell == ".";
}

// A number stands for itself, and other text for its FNV-1a hash, placed beyond any count.
inline double label_of(std::string_view cell) {
  if (const std::optional<CellNumber> number = number_in(cell); number && !number->ambiguous) return number->value;
  if (is_unlabelled(cell)) return std::numeric_limits<double>::quiet_NaN();
  const std::uint64_t hash = text_hash(cell);
  return std::ldexp(static_cast<double>((hash ^ hash >> 32U) << 12U), 100);
}

inline Rows labelled(Rows rows, const RowLabels& labels) {
  std::erase_if(rows, [&](std::size_t row) { return std::isnan(labels[row]); });
  return rows;
}

// The rows with each label, in the order of the labels. Parts of under `least` rows are not returned.
inline RowGroups split(const Rows& rows, const RowLabels& labels, std::size_t least = 1) {
  auto order = mapped(labelled(rows, labels), [&](std::size_t row) { return std::pair(labels[row], row); });
  std::sort(order.begin(), order.end());
  RowGroups parts;
  for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
    while (end < order.size() && order[end].first == order[first].first) ++end;
    if (end - first >= least)
      parts.push_back(tabulated(end - first, [&](std::size_t i) { return order[first + i].second; }));
  }
  return parts;
}

// The sets of rows that share both a group and a label.
inline RowGroups repeats_within(const RowGroups& groups, const RowLabels& labels) {
  RowGroups repeats;
  for (const Rows& group : groups) {
    for (Rows& part : split(group, labels, 2)) repeats.push_back(std::move(part));
  }
  return repeats;
}

inline bool varies_within(const RowGroups& groups, const RowLabels& labels) {
  return for_any(groups, [&](const Rows& group) {
    const Rows rows = labelled(group, labels);
    return for_any(rows, [&](std::size_t row) { return labels[row] != labels[rows[0]]; });
  });
}

inline const Rows& largest_of(const RowGroups& groups) {
  const Rows* largest = groups.data();
  for (const Rows& group : groups) largest = group.size() > largest->size() ? &group : largest;
  return *largest;
}

// Whether each group of several rows has several labels from one list, and has them equally often, to within the share
// `slack`.
inline bool is_crossed(const RowGroups& groups, const RowLabels& labels, double slack = 0) {
  const auto list = mapped(split(largest_of(groups), labels), [&](const Rows& part) { return labels[part[0]]; });
  const auto has_each = [&](const Rows& group) {
    const RowGroups parts = split(group, labels);
    if (parts.size() < 2) return group.size() < 2;
    const double least = (1 - slack) * static_cast<double>(largest_of(parts).size());
    return for_all(parts, [&](const Rows& part) {
      return static_cast<double>(part.size()) >= least && std::binary_search(list.begin(), list.end(), labels[part[0]]);
    });
  };
  return list.size() > 1 && for_all(groups, has_each);
}

// Whether the labels come in blocks or in a short cycle: at some lag they differ less than `share` times as often as
// they would if shuffled.
inline bool is_in_order(const RowGroups& groups, const RowLabels& labels, double share) {
  std::vector<double> changes(8);  // by lag, from 1
  double shuffled = 0;
  for (const Rows& group : groups) {
    const Rows rows = labelled(group, labels);
    const auto size = static_cast<double>(rows.size());
    for (const Rows& part : split(rows, labels)) shuffled += double(part.size()) * (1 - double(part.size()) / size);
    for (std::size_t lag = 1; lag <= changes.size(); ++lag) {
      for (std::size_t i = 0; i < rows.size(); ++i)
        changes[lag - 1] += labels[rows[i]] == labels[rows[(i + lag) % rows.size()]] ? 0 : 1;
    }
  }
  return for_any(changes, [&](double count) { return count < share * shuffled; });
}

// The first different values of a column, for a message.
class FirstValues {
 public:
  void add(std::string_view cell) {
    if (values_.size() <= most && !is_in(values_, cell)) values_.emplace_back(cell);
  }

  std::string listed() const {
    const auto shown = [&](std::size_t i) { return i == most ? std::string("and others") : excerpt(values_[i]); };
    return joined(tabulated(values_.size(), shown));
  }

 private:
  static constexpr std::size_t most = 12;
  std::vector<std::string> values_;
};

}  // namespace bartbvm::detail
