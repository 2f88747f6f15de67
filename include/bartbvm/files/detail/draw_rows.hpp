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
#include <bartbvm/files/detail/repeated_draws.hpp>
#include <bartbvm/files/detail/row_choice.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/stan_rows.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/detail/weight_columns.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// A column such as `warmup` marks rows, unless its first cell shows it to be a setting or a parameter.
class WarmUpFlag {
 public:
  WarmUpFlag(const OtherColumns& others, LeftOut& left_out)
      : csv_(others.table()),
        left_out_(left_out),
        column_(
            others.with_key({"warmup", "iswarmup", "inwarmup", "tune", "tuning", "istuning", "burnin", "isburnin"})) {}

  bool keeps(const CsvRecords& row) {
    if (column_ == nullptr || column_->settled) return true;
    const std::string_view cell = row.cell(column_->place).text;
    const double number = label_of(cell);
    const std::optional<bool> flag = number == 0 || number == 1 ? std::optional(number == 1) : flag_in(cell);
    if (!flag && is_flag_ && !csv_.is_header(row)) {
      refuse(csv_.where(), "line " + text(row.line) + ", " + csv_.column_text(column_->place) + ": " + excerpt(cell) +
                               " must be TRUE, FALSE, 1 or 0. If the column does not mark warm-up, give the option " +
                               ignoring(column_->name));
    }
    if (!flag) column_ = nullptr;
    is_flag_ = true;
    if (flag != true) return true;
    left_out_.add("marked as " + std::string(column_->name));
    return false;
  }

 private:
  const CsvTable& csv_;
  LeftOut& left_out_;
  const OtherColumn* column_;
  bool is_flag_ = false;
};

// A row that holds a name among its values has no number beneath that name. A summary has quantiles for row names, or
// diagnostics beside its means.
inline void check_one_draw_a_row(const OtherColumns& others) {
  const CsvTable& csv = others.table();
  CsvRecords next = csv.header().records;
  if (!next.next() || !number_in(next.cell(csv.place_of(0)).text)) check_not_row(csv.where(), csv.header());
  const auto is_quantile = [&] { return csv.name_at(0).empty() && next.cell(0).text.ends_with('%'); };
  if (is_quantile() && next.next() && is_quantile()) {
    refuse(csv.where(),
           "line " + text(next.line) + ": the rows are quantiles, as in a summary. Use the draws themselves");
  }
  const OtherColumn* diagnostic = others.with_key({"rhat", "neff", "essbulk", "mcse", "naivese"});
  const auto is_mean = [](const std::string& name) { return is_one_of(name, {"mean"}); };
  if (diagnostic == nullptr || diagnostic->settled || !for_any(csv.header().names, is_mean)) return;
  refuse(csv.where(), csv.column_text(diagnostic->place) +
                          " shows a summary of draws, with one row a variable. Use the "
                          "draws themselves; or if the rows are draws, give the option " +
                          ignoring(diagnostic->name));
}

// Among the columns that Stan wrote, a plain `weight` is a parameter.
inline void check_unweighted(const OtherColumns& others, bool is_stans) {
  const auto is_suspect = [&](const OtherColumn& column) {
    if (is_stans) return names_a_weight(column) && !column.name.starts_with("weight");
    return names_a_weight(column) || may_name_a_share(column) || is_one_of(column.key, {"freq", "frequency", "count"});
  };
  const RowGroups all(1, tabulated(others.table().rows(), [](std::size_t row) { return row; }));
  check_equal_weights(others, all, is_suspect, [](const OtherColumn& column) {
    return std::string("To use them, give the option {.") + (names_a_logarithm(column) ? "log_weight" : "weight") +
           " = " + excerpt(column.name) + "}; or if it is not their weight, give " + ignoring(column.name);
  });
}

// Reads the table's rows, and returns those to use. There is at least one.
inline Rows read_draw_rows(CsvTable& csv, std::string_view contents, const ReadOptions& options, LeftOut& left_out) {
  const OtherColumns others(csv, options);
  check_one_draw_a_row(others);
  std::vector<bool> skipped;
  StanRows stan(others, contents, skipped, left_out);
  NonmemRows nonmem(others, contents, skipped, left_out);
  WarmUpFlag flag(others, left_out);
  RowChoice choice(csv, options.where);
  csv.read_rows(
      [&](const CsvRecords& row) {
        return stan.keeps(row) && nonmem.keeps(row) && flag.keeps(row) && choice.keeps(row);
      },
      skipped);
  choice.finish(left_out);
  if (csv.rows() == 0) refuse(csv.where(), "there are no draws beneath the header" + left_out.remark());
  stan.check_columns();
  if (options.weight.empty() && options.log_weight.empty()) check_unweighted(others, stan.vouched());
  return distinct_draws(others, left_out);
}

}  // namespace bartbvm::detail
