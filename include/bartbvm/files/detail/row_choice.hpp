// The rows that a user chose by their values.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline void check_ignored(const std::vector<const CsvTable*>& tables, const ReadOptions& options) {
  for (const std::string& name : options.ignore) {
    const auto matches = [&](const std::string& other) { return folded(other) == folded(name); };
    if (name.empty() || for_any(tables, [&](const CsvTable* csv) { return for_any(csv->header().names, matches); }))
      continue;
    refuse(tables[0]->where(), ".ignore names the column " + excerpt(name) + ", which is not in the header, " +
                                   excerpt(joined(tables[0]->header().names), 300));
  }
}

// Refers to the table whose rows it is judging.
class RowChoice {
 public:
  RowChoice(const CsvTable& csv, const std::vector<ColumnValue>& conditions) : csv_(&csv) {
    for (const ColumnValue& condition : conditions) {
      const std::size_t place = place_named(condition.column);
      const std::size_t k = place_in(mapped(columns_, &Column::place), place);
      if (k == columns_.size()) columns_.push_back({.name = condition.column, .place = place});
      columns_[k].values.push_back({condition.value, as_number(condition.value, '.')});
    }
  }

  void turn_to(const CsvTable& csv) {
    csv_ = &csv;
    for (Column& column : columns_) column.place = place_named(column.name);
  }

  // A fit that failed may have left no label, and must still be counted.
  bool keeps(const CsvRecords& row, bool has_failed = false) {
    bool kept = true;
    for (Column& column : columns_) {
      const std::string cell = row.cell(column.place).unescaped();
      const std::optional<double> number = as_number(cell, row.separator == ';' ? ',' : '.');
      bool matches = has_failed && is_unlabelled(cell);
      for (Value& value : column.values) {
        if (cell == value.text || (number && number == value.number)) matches = value.found = true;
      }
      column.present.add(cell);
      kept = kept && matches;
    }
    ++(kept ? kept_ : dropped_);
    return kept;
  }

  // Once every row has been seen: refuses a choice that found nothing, and accounts for the rest.
  void finish(LeftOut& left_out) const {
    if (columns_.empty() || kept_ + dropped_ == 0) return;
    std::vector<std::string> parts;
    for (const Column& column : columns_) {
      for (const Value& value : column.values) {
        if (value.found) continue;
        refuse(csv_->where(), ".where asks for " + excerpt(value.text) + " in " + csv_->column_text(column.place) +
                                  ", which no row has. Its values are " + column.present.listed());
      }
      const auto shown = [](const Value& value) { return value.number ? value.text : excerpt(value.text); };
      const std::string_view name = csv_->name_at(column.place);
      parts.push_back(std::string(name.empty() ? "the name" : name) + " = " +
                      joined(mapped(column.values, shown), " or "));
    }
    if (kept_ == 0) refuse(csv_->where(), ".where asks for " + joined(parts, " and ") + ", which no row has together");
    left_out.add("without " + joined(parts, " and "), dropped_);
  }

 private:
  struct Value {
    std::string text{};
    std::optional<double> number{};
    bool found = false;
  };

  struct Column {
    std::string name{};
    std::size_t place = 0;
    std::vector<Value> values{};
    FirstValues present{};
  };

  // With a point as the likely decimal mark, 1,000 is not taken for 1. One letter is a label sooner than a truth value.
  static std::optional<double> as_number(std::string_view cell, char likely_mark) {
    if (const std::optional<CellNumber> number = number_in(cell)) {
      return number->ambiguous && number->mark != likely_mark ? std::nullopt : std::optional(number->value);
    }
    const std::optional<bool> flag = cell.size() > 1 ? flag_in(cell) : std::nullopt;
    return flag ? std::optional(*flag ? 1.0 : 0.0) : std::nullopt;
  }

  std::size_t place_named(const std::string& name) const {
    for (const bool exactly : {true, false}) {
      std::vector<std::size_t> places;
      for (std::size_t place = 0; place < csv_->width(); ++place) {
        if (exactly ? csv_->name_at(place) == name : folded(csv_->name_at(place)) == folded(name))
          places.push_back(place);
      }
      if (places.empty()) continue;
      if (places.size() == 1 || name.empty()) return places[0];
      refuse(csv_->where(), ".where names " + excerpt(name) + ", which may be " + csv_->column_text(places[0]) +
                                " or " + csv_->column_text(places[1]) + ". Remove or rename one");
    }
    refuse(csv_->where(), ".where names the column " + excerpt(name) + ", which is not in the header, " +
                              excerpt(joined(csv_->header().names), 300));
  }

  const CsvTable* csv_;
  std::vector<Column> columns_;
  std::size_t kept_ = 0;
  std::size_t dropped_ = 0;
};

}  // namespace bartbvm::detail
