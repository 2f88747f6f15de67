// The columns of CSV files that were not asked for. They may still say what the rows are.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/read_options.hpp>

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// One cell for each row that was kept. It is empty where a file lacks the column.
using ColumnCells = std::vector<std::string_view>;

inline bool is_ignored(std::string_view name, const ReadOptions& options) {
  return for_any(options.ignore, [&](const std::string& ignored) { return folded(ignored) == folded(name); });
}

// The option as it would be typed.
inline std::string ignoring(std::string_view name) { return "{.ignore = {" + excerpt(name) + "}}"; }

struct OtherColumn {
  const CsvTable* table = nullptr;  // the first that has it
  std::size_t place = 0;
  std::string_view name{};
  std::string key{};     // the name, folded
  bool settled = false;  // whether the options choose rows by it, or say to ignore it

  // Whether it has one of these names, perhaps with an ending as in study_id.
  bool is_called(std::initializer_list<std::string_view> stems) const {
    return for_any(stems, [&](std::string_view stem) {
      return key.starts_with(stem) && is_one_of(key.substr(stem.size()), {"", "id", "no", "num", "number", "name"});
    });
  }

  // The cause follows the column's name.
  [[noreturn]] void refuse(const std::string& cause) const {
    detail::refuse(table->where(), table->column_text(place) + cause);
  }
};

// Refers to the tables that it was made from, whose rows it counts as those of one.
class OtherColumns {
 public:
  using Test = std::function<bool(const OtherColumn&)>;

  OtherColumns(std::vector<const CsvTable*> tables, const ReadOptions& options) : tables_(std::move(tables)) {
    std::map<std::string, const CsvTable*> owners;
    for (const CsvTable* csv : tables_) {
      std::vector<bool> is_read(csv->width());
      for (std::size_t field = 0; field < csv->header().columns.size(); ++field) {
        if (csv->has(field)) is_read[csv->place_of(field)] = true;
      }
      for (std::size_t place = 0; place < csv->width(); ++place) {
        const std::string_view name = csv->name_at(place);
        const std::string key = folded(name);
        if (is_read[place]) continue;
        if (tables_.size() > 1 && owners.emplace(key, csv).first->second != csv) {
          later_places_.emplace(std::pair(key, csv), place);
          continue;
        }
        const auto chooses = [&](const ColumnValue& condition) { return folded(condition.column) == key; };
        all_.push_back({csv, place, name, key, is_ignored(name, options) || for_any(options.where, chooses)});
      }
    }
  }

  const CsvTable& table() const { return *tables_[0]; }
  const std::vector<const CsvTable*>& tables() const { return tables_; }
  const std::vector<OtherColumn>& all() const { return all_; }

  // The first that passes the test, or null.
  const OtherColumn* find(const Test& test) const {
    for (const OtherColumn& column : all_) {
      if (test(column)) return &column;
    }
    return nullptr;
  }

  // One that has exactly this name and is not settled, or null.
  const OtherColumn* named(std::string_view name) const {
    return find([&](const OtherColumn& column) { return column.name == name && !column.settled; });
  }

  // One that is called by any of these names and is not settled, or null.
  const OtherColumn* called(std::initializer_list<std::string_view> stems) const {
    return find([&](const OtherColumn& column) { return column.is_called(stems) && !column.settled; });
  }

  // Visits those that pass the test. One reading of the text serves many, within a bound on memory.
  void for_each(const Test& test, const std::function<void(const OtherColumn&, const ColumnCells&)>& visit) const {
    constexpr std::size_t most_cells = std::size_t{1} << 24U;
    std::size_t rows = 0;
    for (const CsvTable* csv : tables_) rows += csv->rows();
    std::vector<const OtherColumn*> batch;
    for (const OtherColumn& column : all_) {
      if (column.place < column.table->full_width() && test(column)) batch.push_back(&column);
      if (batch.empty() || (&column != &all_.back() && batch.size() * rows < most_cells)) continue;
      const std::vector<ColumnCells> found = cells_of(batch, rows);
      for (std::size_t k = 0; k < batch.size(); ++k) visit(*batch[k], found[k]);
      batch.clear();
    }
  }

  // Of the first `most` rows of each table.
  std::vector<ColumnCells> cells_of(const std::vector<const OtherColumn*>& columns, std::size_t most) const {
    std::vector<ColumnCells> found(columns.size());
    for (const CsvTable* csv : tables_) {
      const auto places = mapped(columns, [&](const OtherColumn* column) {
        const auto later = later_places_.find({column->key, csv});
        return later != later_places_.end() ? later->second : column->table == csv ? column->place : most_csv_columns;
      });
      std::size_t count = 0;
      csv->revisit([&](const CsvRecords& row) {
        for (std::size_t k = 0; k < columns.size(); ++k) found[k].push_back(row.cell(places[k]).text);
        return ++count < most;
      });
    }
    return found;
  }

  ColumnCells cells(const OtherColumn& column) const { return std::move(cells_of({&column}, most_csv_rows)[0]); }

 private:
  std::vector<const CsvTable*> tables_;
  std::vector<OtherColumn> all_;
  std::map<std::pair<std::string, const CsvTable*>, std::size_t> later_places_;  // by key
};

}  // namespace bartbvm::detail
