// Columns that may hold the weights of rows. None is used unasked, since a weight may also be a patient's.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <cmath>
#include <cstddef>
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
  for (const std::string_view word :
       {"log", "ln", "importance", "imp", "psis", "posterior", "post", "particle", "abc", "smc", "sample", "sampling",
        "draw", "raw", "unnorm", "norm", "alized", "alised"}) {
    if (const std::size_t at = rest.find(word); at != std::string::npos) rest.erase(at, word.size());
  }
  return is_one_of(rest, {"weight", "weights", "isweight", "isweights"}) ||
         is_one_of(column.key, {"lw", "logw", "logwt"});
}

// NaN if any is negative or is text, or once the sum passes `most`. A missing cell counts as 0, and 50% as 50.
inline double sum_of_weights(const ColumnCells& cells, double most = HUGE_VAL) {
  double sum = 0;
  for (const std::string_view cell : cells) {
    const std::optional<CellNumber> number = number_in(without_padding(cell.substr(0, cell.find('%'))));
    if (sum > most || (number ? number->value < 0 : !is_missing(cell))) return std::nan("");
    sum += number ? number->value : 0;
  }
  return sum;
}

// Whether they sum to 1 or 100, in all or in each file. A few numbers or whole numbers may do so by chance, and so may
// one of many parameters nearly, so those count only under a likely name.
inline bool are_shares(const OtherColumn& column, const ColumnCells& cells, double files) {
  const auto has = [&](std::string_view word) { return column.key.find(word) != std::string::npos; };
  const bool is_likely =
      has("weight") || has("prob") || is_one_of(column.key, {"w", "wt", "wgt", "mass"}) || cells[0].ends_with('%');
  if (!is_likely && (cells.size() < 10 || for_all(cells, all_digits))) return false;
  const double sum = sum_of_weights(cells, 102 * files);
  return for_any(RowLabels{1, 100, files, 100 * files},
                 [&](double total) { return std::abs(sum / total - 1) < (is_likely ? 0.02 : 1e-4); });
}

inline bool are_unequal_weights(const OtherColumn& column, const ColumnCells& cells, const RowGroups& groups) {
  return (names_a_logarithm(column) || sum_of_weights(cells) >= 0) && varies_within(groups, mapped(cells, label_of));
}

[[noreturn]] inline void refuse_weights(const OtherColumn& column, const std::string& more_advice) {
  column.refuse(" may give the rows unequal weights. If it is a parameter or another quantity, give the option " +
                ignoring(column.name) + more_advice);
}

}  // namespace bartbvm::detail
