// How the cells of a column divide the rows of a table.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

using Rows = std::vector<std::size_t>;
using RowGroups = std::vector<Rows>;

// Rows are alike when this gives them the same number.
using RowLabel = std::function<double(std::size_t row)>;

// A number stands for itself, and other text for its FNV-1a hash, placed beyond any count.
inline double label_of(std::string_view cell) {
  if (const std::optional<CellNumber> number = number_in(cell); number && !number->ambiguous) return number->value;
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char c : cell) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return std::ldexp(static_cast<double>((hash ^ hash >> 32U) << 12U), 100);
}

// Refers to the cells.
inline RowLabel labels_of(const std::vector<std::string_view>& cells) {
  return [&cells](std::size_t row) { return label_of(cells[row]); };
}

// The rows with each label, in the order of the labels. Parts of under `least` rows are not returned.
inline RowGroups split(const Rows& rows, const RowLabel& label, std::size_t least = 1) {
  auto order = mapped(rows, [&](std::size_t row) { return std::pair(label(row), row); });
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
inline RowGroups repeats_within(const RowGroups& groups, const RowLabel& label) {
  RowGroups repeats;
  for (const Rows& group : groups) {
    for (Rows& part : split(group, label, 2)) repeats.push_back(std::move(part));
  }
  return repeats;
}

inline bool varies_within(const RowGroups& groups, const RowLabel& label) {
  return for_any(groups, [&](const Rows& group) {
    const double first = group.empty() ? 0 : label(group[0]);
    return for_any(group, [&](std::size_t row) { return label(row) != first; });
  });
}

inline const Rows& largest_of(const RowGroups& groups) {
  const Rows* largest = groups.data();
  for (const Rows& group : groups) largest = group.size() > largest->size() ? &group : largest;
  return *largest;
}

// Whether labels occur about equally often, as those of a counter do, and not as a count of some event does.
inline bool is_even(const RowGroups& parts, std::size_t rows) {
  return parts.size() * largest_of(parts).size() <= 2 * rows;
}

// Whether each group of several rows has several labels from one list, and has them equally often, to within the share
// `slack`. That is how a factor of a study is laid out, and not how a result or a remark falls.
inline bool is_crossed(const RowGroups& groups, const RowLabel& label, double slack = 0) {
  const auto list = mapped(split(largest_of(groups), label), [&](const Rows& part) { return label(part[0]); });
  const auto has_each = [&](const Rows& group) {
    if (group.size() < 2) return true;
    const RowGroups parts = split(group, label);
    const double least = (1 - slack) * static_cast<double>(largest_of(parts).size());
    return parts.size() > 1 && for_all(parts, [&](const Rows& part) {
             return static_cast<double>(part.size()) >= least &&
                    std::binary_search(list.begin(), list.end(), label(part[0]));
           });
  };
  return list.size() > 1 && for_all(groups, has_each);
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
