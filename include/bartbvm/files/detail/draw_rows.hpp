// Reading those rows of a file that are draws.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/nonmem_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_choice.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/stan_rows.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Warm-up may be marked in a column such as `tune`, or be numbered up to 0 from below.
class MarkedWarmUp {
 public:
  MarkedWarmUp(const OtherColumns& others, LeftOut& left_out)
      : left_out_(left_out),
        flag_(others.called(
            {"warmup", "iswarmup", "inwarmup", "tune", "tuning", "istuning", "burn", "burnin", "isburnin"})) {
    for (const OtherColumn& column : others.all()) {
      if (!column.settled && column.is_called({"iteration", "iter", "draw"})) counters_.push_back({column.place});
    }
  }

  bool keeps(const CsvRecords& row) {
    for (Counter& counter : counters_) {
      const double number = label_of(row.cell(counter.place).text);
      if (number != std::floor(number) || number > 0 || (number == 0 && !counter.was_negative)) continue;
      counter.was_negative = true;
      left_out_.add("of burn-in");
      return false;
    }
    if (flag_ == nullptr || flag_->table->is_header(row)) return true;
    // A column with no truth values is a setting or a parameter.
    const std::optional<bool> flag = truth_in(row.cell(flag_->place).text);
    (flag ? has_flag_ : has_other_) = true;
    if (has_flag_ && has_other_) {
      flag_->refuse(" must be TRUE, FALSE, 1 or 0 in each row down to line " + text(row.line) +
                    ". If it does not mark warm-up, give the option " + ignoring(flag_->name));
    }
    if (flag == true) left_out_.add("marked as " + std::string(flag_->name));
    return flag != true;
  }

 private:
  struct Counter {
    std::size_t place = 0;
    bool was_negative = false;
  };

  LeftOut& left_out_;
  const OtherColumn* flag_;
  std::vector<Counter> counters_;
  bool has_flag_ = false;
  bool has_other_ = false;
};

// A row of a long table may have been taken for the header, and then the cell beneath the parameter's name is another
// name. A summary has quantiles for row names, or diagnostics beside its means.
inline void check_one_draw_a_row(const OtherColumns& others) {
  const CsvTable& csv = others.table();
  CsvRecords next = csv.header().records;
  if (!next.next() || !number_in(next.cell(csv.place_of(0)).text)) check_not_row(csv.where(), csv.header());
  const auto is_quantile = [&] { return csv.name_at(0).empty() && next.cell(0).text.ends_with('%'); };
  if (is_quantile() && next.next() && is_quantile()) {
    refuse(csv.where(),
           "line " + text(next.line) + ": the rows are quantiles, as in a summary. Use the draws themselves");
  }
  const OtherColumn* diagnostic = others.find(
      [](const OtherColumn& column) { return column.is_called({"rhat", "neff", "essbulk", "mcse", "naivese"}); });
  const auto is_mean = [](const std::string& name) { return is_one_of(name, {"mean"}); };
  if (diagnostic == nullptr || diagnostic->settled || !for_any(csv.header().names, is_mean)) return;
  diagnostic->refuse(
      " shows a summary of draws, with one row a variable. Use the draws themselves; or if the rows are "
      "draws, give the option " +
      ignoring(diagnostic->name));
}

// Reads those rows that the file does not mark as something else, and that the user chose. There may be none. Returns
// whether the file is as Stan wrote it.
inline bool read_draw_rows(CsvTable& csv, std::string_view contents, const ReadOptions& options, RowChoice& choice,
                           LeftOut& left_out) {
  const OtherColumns others({&csv}, options);
  check_one_draw_a_row(others);
  std::vector<bool> skipped;
  StanRows stan(others, contents, skipped, left_out);
  NonmemRows nonmem(others, contents, skipped, left_out);
  MarkedWarmUp warm_up(others, left_out);
  choice.turn_to(csv);
  csv.read_rows(
      [&](const CsvRecords& row) {
        return stan.keeps(row) && nonmem.keeps(row) && warm_up.keeps(row) && choice.keeps(row);
      },
      skipped);
  if (csv.rows() > 0) stan.check_columns();
  return stan.vouched();
}

}  // namespace bartbvm::detail
