// Which rows of NONMEM's .ext file are draws.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Each estimation step has a table, beneath a title such as "TABLE NO. 2: MCMC Bayesian Analysis". Refers to all that
// it was made from.
class NonmemRows {
 public:
  // Marks the titles in `skipped`.
  NonmemRows(const OtherColumns& others, std::string_view contents, std::vector<bool>& skipped, LeftOut& left_out)
      : left_out_(left_out), iteration_(others.called({"iteration"})) {
    if (iteration_ == nullptr) return;
    if (iteration_->name != "ITERATION" && contents.find("TABLE NO.") == std::string_view::npos) return;

    std::string bayesian_title;
    bool is_titled = false;
    for (std::size_t line = 1; !contents.empty(); ++line) {
      const std::string_view whole = take_line(contents);
      const auto has = [&](std::string_view word) { return whole.find(word) != std::string_view::npos; };
      if (has(iteration_->name)) {
        // Without a title, the name of the objective function shows the method.
        if (!is_titled) tables_.push_back({line, !has("OBJ") || has("MCMCOBJ")});
        counts_from_1_ = counts_from_1_ || has("MCMCOBJ");
        is_titled = false;
      }
      if (!has("TABLE NO.")) continue;
      if (line >= skipped.size()) skipped.resize(2 * line);
      skipped[line] = counts_from_1_ = true;
      const std::string title = folded(whole);
      const bool is_bayesian = title.find("bayes") != std::string::npos;
      is_titled = has(":");
      if (is_titled) tables_.push_back({line, is_bayesian});
      if (!is_bayesian) continue;
      if (bayesian_title.empty()) bayesian_title = title;
      if (title == bayesian_title) continue;  // as when chains were joined
      refuse(others.table().where(), "line " + text(line) + ": this is a second Bayesian step or problem of NONMEM, " +
                                         excerpt(whole) +
                                         ", and its draws may be of another posterior. Keep one table a file");
    }
    if (tables_.empty() || for_any(tables_, &Table::has_draws)) return;
    iteration_->refuse(
        " shows NONMEM's output with no Bayesian step, whose iterations are not draws. If the rows are "
        "draws, as from a bootstrap, give the option " +
        ignoring(iteration_->name));
  }

  // Rows come in order. Burn-in ends at 0, and the summaries are numbered down from -1,000,000,000.
  bool keeps(const CsvRecords& row) {
    if (tables_.empty()) return true;
    while (table_ + 1 < tables_.size() && tables_[table_ + 1].line < row.line) ++table_;
    const double iteration = label_of(row.cell(iteration_->place).text);
    if (!tables_[table_].has_draws) {
      left_out_.add("of NONMEM's methods that are not Bayesian");
    } else if (iteration <= -1e9) {
      left_out_.add("of NONMEM's summaries");
    } else if (iteration == 0 && counts_from_1_) {
      left_out_.add("of burn-in");
    } else {
      return true;
    }
    return false;
  }

 private:
  struct Table {
    std::size_t line;
    bool has_draws;
  };

  LeftOut& left_out_;
  const OtherColumn* iteration_;
  std::vector<Table> tables_;
  std::size_t table_ = 0;
  bool counts_from_1_ = false;  // other programs may number their first draw 0
};

}  // namespace bartbvm::detail
