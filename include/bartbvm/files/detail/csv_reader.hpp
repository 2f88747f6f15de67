// The wanted columns of a CSV file, as numbers.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_csv_rows = 10'000'000;
inline constexpr std::size_t most_csv_numbers = 100'000'000;

inline bool names_an_index(std::string_view name) {
  return is_one_of(name,
                   {"draw", "point", "id", "index", "row", "iteration", "iter", "chain", "replicate", "rep", "sim"});
}

// Whether a row is to be kept.
using RowTest = std::function<bool(const CsvRecords& row)>;

// A column's place counts the cells of a row from 0, so that it includes row names which the header lacks. The table
// refers to the contents that it was made from.
class CsvTable {
 public:
  // Finds the header. There are no rows until read_rows is called.
  CsvTable(std::string_view where, std::string_view contents, const CsvRequest& request)
      : where_(where),
        fields_(request.fields),
        header_(HeaderSearch(where, request).find(contents)),
        columns_(fields_.size()) {
    quoted_header_ = for_all(header_.records.cells, &CsvCell::quoted);
    for (std::size_t field = 0; field < columns_.size(); ++field) {
      if (!has(field)) continue;
      present_.push_back(field);
      used_width_ = std::max(used_width_, *header_.columns[field] + 1);
    }
    CsvRecords first = header_.records;
    bool found = first.next();
    while (found && repeats_header(first)) found = first.next();
    if (found && begins_with_row_name(first)) row_names_ = 1;
  }

  // The lines marked in `skipped` are not looked at. Other rows must have the header's shape, but only those that are
  // kept need hold numbers. Every row may be left out.
  void read_rows(const RowTest& keeps, const std::vector<bool>& skipped = {}) {
    for (CsvRecords row = header_.records; row.next();) {
      if (!row.fault.empty()) {
        refuse(where_, "line " + text(row.line) + ", column " + text(row.cells.size()) + ": " + std::string(row.fault));
      }
      if ((row.line >= skipped.size() || !skipped[row.line]) && !repeats_header(row)) read_row(row, keeps);
    }
    if (rows_seen_ == 0 && skipped.empty()) refuse(where_, "there are no rows beneath the header");
    if (may_be_numbered_ && rows() > 1) {
      refuse(where_, "line " + text(lines_[0]) +
                         ", column 1: each row starts with its own number, and has one cell more than the header. "
                         "If these are row names, leave them out; if not, remove the separator that ends each row");
    }
    if (shortest_.cells < numeric_width_) refuse_width(shortest_.line, shortest_.cells);
    for (const std::size_t field : present_) settle_marks(field);
  }

  std::string_view where() const { return where_; }
  const CsvHeader& header() const { return header_; }
  std::size_t rows() const { return lines_.size(); }
  std::size_t line(std::size_t row) const { return lines_[row]; }
  bool has(std::size_t field) const { return header_.columns[field].has_value(); }

  std::size_t width() const { return header_.names.size() + row_names_; }
  std::size_t full_width() const { return std::min(width(), shortest_.cells); }  // the places that every row has
  std::size_t place_of(std::size_t field) const { return *header_.columns[field] + row_names_; }
  std::string_view name_at(std::size_t place) const {
    return place < row_names_ ? std::string_view() : header_.names[place - row_names_];
  }

  // Column 7 ("sd"), for a message.
  std::string column_text(std::size_t place) const {
    return "column " + text(place + 1) + " (" + excerpt(name_at(place)) + ")";
  }

  // Whether the record names the first column that is read, and has no numbers.
  bool is_header(const CsvRecords& row) const {
    const std::string_view name = name_at(place_of(present_[0]));
    return for_any(row.cells, [&](CsvCell cell) { return cell.text == name; }) &&
           !for_any(row.cells, [](CsvCell cell) { return number_in(cell.text).has_value(); });
  }

  // The record of each row that was kept, in turn, for as long as `visit` returns true. This reads the text again.
  void revisit(const RowTest& visit) const {
    CsvRecords record = header_.records;
    for (const std::size_t line : lines_) {
      while (record.line != line) record.next();
      if (!visit(record)) return;
    }
  }

  [[noreturn]] void refuse_cell(std::size_t row, std::size_t field, const std::string& cause) const {
    refuse(where_, "line " + text(lines_[row]) + ", " + column_text(place_of(field)) + ": " + cause);
  }

  // NaN where a value is missing.
  const std::vector<double>& values(std::size_t field) const { return columns_[field].values; }

  double number(std::size_t row, std::size_t field) const {
    const double value = columns_[field].values[row];
    if (std::isnan(value)) refuse_cell(row, field, "the value is missing (NA or empty), and must be a number");
    return value;
  }

  double number(std::size_t row, std::size_t field, double least, double most) const {
    const double value = number(row, field);
    const bool whole = fields_[field].kind != CsvField::Kind::real;
    if (value < least || value > most || (whole && value != std::floor(value))) {
      refuse_cell(row, field,
                  text(value) + " must " + (whole ? "be a whole number" : "lie") + " in [" + text(least) + ", " +
                      text(most) + "]");
    }
    return value;
  }

  int whole(std::size_t row, std::size_t field, int least, int most) const {
    return static_cast<int>(number(row, field, least, most));
  }

 private:
  // Arrays of two are for the point and then the comma.
  struct Column {
    std::vector<double> values{};  // NaN where missing
    std::array<std::vector<std::size_t>, 2> ambiguous_rows{};
  };

  [[noreturn]] void refuse_width(std::size_t line, std::size_t cells) const {
    const std::size_t expected = width();
    refuse(where_, "line " + text(line) + ", column " + text(std::min(cells, expected) + 1) + ": the row has " +
                       text(cells) + (cells == 1 ? " cell" : " cells") + ", and the header calls for " +
                       text(expected) +
                       (cells > expected && header_.records.separator == ','
                            ? ". With decimal commas, quote the numbers or separate them by semicolons"
                            : ""));
  }

  // R's write.table puts no name above its row names. Between commas, an extra cell may also be half of 0,25.
  bool begins_with_row_name(const CsvRecords& row) const {
    const std::size_t last = header_.names.size();
    if (row.cells.size() <= last || row.filled() > last + 1 || row.cells[0].text.empty()) return false;
    // A last cell that is empty may also be a stray separator.
    if (row.filled() <= last) {
      return row.cells.size() == last + 1 && row.cells[0].quoted &&
             (row.cells[last].quoted || all_digits(row.cells[0].text)) &&
             !for_all(row.cells, [](CsvCell cell) { return cell.quoted || cell.text.empty(); });
    }
    const auto pointed = [](CsvCell cell) { return cell.text.find('.') != std::string_view::npos; };
    if (row.cells[0].quoted && (!row.cells[1].quoted || row.cells[last].quoted)) return true;
    // Misjudging this shifts every column. R quotes row names if it quotes the header, and a column that counts the
    // rows holds whole numbers.
    if (quoted_header_ && !row.cells[0].quoted) return false;
    if (names_an_index(header_.names[0]) && all_digits(row.cells[0].text) && number_in(row.cells[1].text) &&
        !all_digits(row.cells[1].text))
      return false;
    const bool like_name = all_digits(row.cells[0].text) || !number_in(row.cells[0].text);
    // Other text at the end may be a remark that holds the separator.
    const std::string_view end = row.cells[last].text;
    const bool ends_whole = number_in(end) || end == "TRUE" || end == "FALSE" || end == "NA" || row.separator == '\t';
    return like_name && ends_whole && (row.separator != ',' || for_any(row.cells, pointed));
  }

  // As when files are joined end to end.
  bool repeats_header(const CsvRecords& row) const {
    return for_all(present_, [&](std::size_t field) {
      const std::size_t column = *header_.columns[field];
      return column < row.cells.size() && row.cells[column].text == header_.names[column];
    });
  }

  // A summary has a usual label, or any word beneath a column of row numbers.
  void check_not_summary(const CsvRecords& row) {
    const std::string_view first = row.cells[0].text;
    if (first.empty() || is_digit(first[0]) || first[0] == '-') {
      numbered_rows_ += first.empty() ? 0U : 1U;
      return;
    }
    const bool is_read = row_names_ == 0 && is_in(header_.columns, std::size_t{0});
    const bool breaks_numbers =
        !is_read && rows() > 1 && numbered_rows_ == rows() && !number_in(first) && !is_missing(first);
    if (breaks_numbers || is_one_of(first, {"total", "grandtotal", "sum", "mean", "average", "median", "stdev"})) {
      refuse(where_, "line " + text(row.line) + ", column 1: " + excerpt(first) + " marks a summary row. Remove it");
    }
  }

  void check_shape(const CsvRecords& row) {
    ++rows_seen_;
    may_be_numbered_ = may_be_numbered_ && row_names_ == 0 && row.cells.size() == header_.names.size() + 1 &&
                       row.cells[0].text == text(rows_seen_);
    if (row.filled() > header_.names.size() + row_names_) refuse_width(row.line, row.filled());
    if (row.cells.size() < used_width_ + row_names_) refuse_width(row.line, row.cells.size());
    // A row may leave out trailing remarks. If it is short of a column of numbers, any of its cells may be the lost
    // one.
    if (row.cells.size() < shortest_.cells) shortest_ = {row.line, row.cells.size()};
    for (std::size_t width = row.filled(); width > std::max(numeric_width_, used_width_ + row_names_); --width) {
      if (number_in(row.cells[width - 1].text)) numeric_width_ = width;
    }
  }

  void read_row(const CsvRecords& row, const RowTest& keeps) {
    check_shape(row);
    if (!keeps(row)) {
      if (!is_header(row)) return;
      refuse(where_, "line " + text(row.line) + ": the header is repeated with its columns in another order");
    }
    check_not_summary(row);
    if (rows() == most_csv_rows || (rows() + 1) * present_.size() > most_csv_numbers) {
      refuse(where_, "the table is too large: the limits are 10,000,000 rows and 100,000,000 numbers");
    }
    lines_.push_back(row.line);
    for (const std::size_t field : present_) {
      columns_[field].values.push_back(value_of(row.cells[place_of(field)].text, field));
    }
  }

  double value_of(std::string_view cell, std::size_t field) {
    if (const std::optional<CellNumber> number = number_in(cell)) {
      const std::size_t mark = number->mark == ',' ? 1 : 0;
      if (number->ambiguous) {
        columns_[field].ambiguous_rows[mark].push_back(rows() - 1);
      } else if (number->mark != 0) {
        decimal_[mark] = true;
      }
      return number->value;
    }
    if (fields_[field].percent && cell.ends_with('%')) {
      if (const auto number = number_in(without_padding(cell.substr(0, cell.size() - 1)))) return number->value / 100;
    }
    if (is_missing(cell)) return std::numeric_limits<double>::quiet_NaN();
    if (fields_[field].logarithm && cell.starts_with('-') && is_one_of(cell, {"inf", "infinity"})) {
      return -std::numeric_limits<double>::infinity();
    }
    if (fields_[field].kind != CsvField::Kind::flag) {
      refuse_cell(rows() - 1, field, excerpt(cell) + " must be a finite number, with no unit or percent sign");
    }
    if (const std::optional<bool> flag = flag_in(cell)) return *flag ? 1 : 0;
    refuse_cell(rows() - 1, field, excerpt(cell) + " must be TRUE, FALSE, 1 or 0");
  }

  // 1,234 has a decimal mark if the file's other numbers have that one alone or, failing those, if its separator goes
  // with it. In a column of counts it is thousands if they have the other alone. Nothing else is guessed.
  void settle_marks(std::size_t field) {
    std::array<bool, 2> decimal = decimal_;
    if (!decimal[0] && !decimal[1]) decimal[header_.records.separator == ';' ? 1 : 0] = true;
    Column& column = columns_[field];
    for (std::size_t mark = 0; mark < 2; ++mark) {
      if (decimal[mark] && !decimal[1 - mark]) continue;
      for (const std::size_t row : column.ambiguous_rows[mark]) {
        const double thousands = std::round(1000 * column.values[row]);
        if (decimal[mark] || fields_[field].kind == CsvField::Kind::real) {
          std::string cell = fixed(column.values[row], 3);
          cell[cell.size() - 4] = ".,"[mark];
          refuse_cell(row, field,
                      text(cell) + " is ambiguous: it may be " + text(column.values[row]) + " or " +
                          fixed(thousands, 0) + ". Use one decimal mark throughout, and no thousands separators");
        }
        column.values[row] = thousands;
      }
    }
  }

  struct RowWidth {
    std::size_t line = 0;
    std::size_t cells = std::numeric_limits<std::size_t>::max();
  };

  std::string where_;
  std::vector<CsvField> fields_;
  CsvHeader header_;
  std::vector<Column> columns_;  // by field
  std::vector<std::size_t> present_;
  std::vector<std::size_t> lines_;
  std::size_t rows_seen_ = 0;    // those left out too
  std::size_t row_names_ = 0;    // 1 if each row has a first cell that the header lacks
  bool may_be_numbered_ = true;  // whether the rows may yet have unquoted row names and an empty last column
  bool quoted_header_ = false;
  std::size_t numbered_rows_ = 0;  // those whose first cell starts as a number does
  std::size_t used_width_ = 0;
  std::size_t numeric_width_ = 0;
  RowWidth shortest_;
  std::array<bool, 2> decimal_{};  // whether some cell can only be read with this decimal mark
};

}  // namespace bartbvm::detail
