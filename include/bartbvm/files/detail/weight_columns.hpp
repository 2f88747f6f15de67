// Columns that may hold the weights of rows. None is used unasked, since a weight may also be a patient's.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline bool names_a_logarithm(const OtherColumn& column) {
  return column.key.find("log") != std::string::npos || column.key.starts_with("ln") || column.key == "lw";
}

// Such as .log_weight or importance_weights, but not b_weight or birth_weight.
inline bool names_a_weight(const OtherColumn& column) {
  std::string rest = column.key;
  for (const std::string_view word : {"log", "ln", "importance", "imp", "psis", "posterior", "particle", "sample",
                                      "sampling", "draw", "raw", "normalized", "normalised", "unnorm", "norm"}) {
    if (const std::size_t at = rest.find(word); at != std::string::npos) rest.erase(at, word.size());
  }
  return is_one_of(rest, {"weight", "weights", "isweight", "isweights"}) ||
         is_one_of(column.key, {"lw", "logw", "logwt"});
}

// A parameter is often called so. These are weights only if they sum to 1 over the rows.
inline bool may_name_a_share(const OtherColumn& column) {
  return is_one_of(column.key, {"w", "wt", "prob", "probability", "mass"});
}

inline bool could_be_weights(const OtherColumn& column, const ColumnCells& cells) {
  if (names_a_logarithm(column)) return true;
  double sum = 0;
  for (const std::string_view cell : cells) {
    const std::optional<CellNumber> number = number_in(cell);
    if (number && number->value < 0) return false;
    sum += number ? number->value : 0;
  }
  return !may_name_a_share(column) || std::abs(sum - 1) < 0.02;
}

// Refuses weights that differ within a group.
inline void check_equal_weights(const OtherColumns& others, const RowGroups& groups,
                                const std::function<bool(const OtherColumn&)>& is_suspect,
                                const std::function<std::string(const OtherColumn&)>& advice) {
  others.for_each([&](const OtherColumn& column) { return !column.settled && is_suspect(column); },
                  [&](const OtherColumn& column, const ColumnCells& cells) {
                    if (!varies_within(groups, labels_of(cells)) || !could_be_weights(column, cells)) return;
                    refuse(others.table().where(), others.table().column_text(column.place) +
                                                       " may give the rows unequal weights. " + advice(column));
                  });
}

}  // namespace bartbvm::detail
