// The columns of a CSV file that were not asked for. They may still say what its rows are.
#pragma once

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
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// One cell for each row that was kept.
using ColumnCells = std::vector<std::string_view>;

inline bool is_ignored(std::string_view name, const ReadOptions& options) {
  return for_any(options.ignore, [&](const std::string& ignored) { return folded(ignored) == folded(name); });
}

// Refers to the table that it was made from.
class OtherColumns {
 public:
  struct Column {
    std::size_t place = 0;
    std::string_view name{};
    std::string key{};     // the name, folded
    bool settled = false;  // whether the options choose rows by it, or say to ignore it
  };

  OtherColumns(const CsvTable& csv, const ReadOptions& options) : csv_(csv) {
    std::vector<bool> is_read(csv.width());
    for (std::size_t field = 0; field < csv.header().columns.size(); ++field) {
      if (csv.has(field)) is_read[csv.place_of(field)] = true;
    }
    for (std::size_t place = 0; place < csv.width(); ++place) {
      if (is_read[place]) continue;
      const std::string_view name = csv.name_at(place);
      const auto chooses = [&](const ColumnValue& condition) { return folded(condition.column) == folded(name); };
      all_.push_back({place, name, folded(name), is_ignored(name, options) || for_any(options.where, chooses)});
    }
  }

  const CsvTable& table() const { return csv_; }

  // The first that has exactly this name and is not settled, or null.
  const Column* named(std::string_view name) const {
    for (const Column& column : all_) {
      if (column.name == name && !column.settled) return &column;
    }
    return nullptr;
  }

  // One with the earliest of these keys, or null. It may be settled.
  const Column* with_key(std::initializer_list<std::string_view> keys) const {
    for (const std::string_view key : keys) {
      for (const Column& column : all_) {
        if (column.key == key) return &column;
      }
    }
    return nullptr;
  }

  const std::vector<Column>& all() const { return all_; }

  ColumnCells cells(const Column& column) const { return std::move(cells_of({&column})[0]); }

  // Visits those that pass the test and that every row has. One reading of the text serves many, within a bound on
  // memory.
  void for_each(const std::function<bool(const Column&)>& test,
                const std::function<void(const Column&, const ColumnCells&)>& visit) const {
    constexpr std::size_t most_cells = std::size_t{1} << 24U;
    std::vector<const Column*> batch;
    for (const Column& column : all_) {
      if (column.place < csv_.full_width() && test(column)) batch.push_back(&column);
      if (batch.empty() || (&column != &all_.back() && batch.size() * csv_.rows() < most_cells)) continue;
      const std::vector<ColumnCells> found = cells_of(batch);
      for (std::size_t k = 0; k < batch.size(); ++k) visit(*batch[k], found[k]);
      batch.clear();
    }
  }

 private:
  std::vector<ColumnCells> cells_of(const std::vector<const Column*>& columns) const {
    std::vector<ColumnCells> found(columns.size());
    for (ColumnCells& column : found) column.reserve(csv_.rows());
    csv_.revisit([&](const CsvRecords& row) {
      for (std::size_t k = 0; k < columns.size(); ++k) found[k].push_back(row.cell(columns[k]->place).text);
      return true;
    });
    return found;
  }

  const CsvTable& csv_;
  std::vector<Column> all_;
};

using OtherColumn = OtherColumns::Column;

// The option as it would be typed.
inline std::string ignoring(std::string_view name) { return "{.ignore = {" + excerpt(name) + "}}"; }

}  // namespace bartbvm::detail
