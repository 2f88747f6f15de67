// Finding a CSV file's header, beneath any title, and the wanted columns in it.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct CsvField {
  enum class Kind { real, whole, flag };

  std::vector<std::string> names{};  // the first is preferred
  Kind kind = Kind::real;
  bool percent = false;    // whether 97.5% can only mean 0.975; a parameter might be measured in percent
  bool logarithm = false;  // whether -Inf is a value
};

// Each field's column, counted from 0, if it has one.
using CsvColumns = std::vector<std::optional<std::size_t>>;

struct CsvRequest {
  std::vector<CsvField> fields{};
  std::function<std::string(const CsvColumns&)> lacks{};  // in words; empty if these columns will do
};

// Those of `names` whose columns, which start at field `first`, are absent.
inline std::string absent_columns(const std::vector<std::string>& names, const CsvColumns& columns, std::size_t first) {
  std::vector<std::string> absent;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (!columns[first + j]) absent.push_back(text(names[j]));
  }
  return absent.empty() ? "" : (absent.size() == 1 ? "the column " : "the columns ") + joined(absent);
}

struct CsvHeader {
  CsvRecords records{};  // placed after the header
  std::vector<std::string> names{};
  CsvColumns columns{};
  std::size_t matches = 0;
  std::string clash{};  // why two columns cannot be told apart
};

// A row of a long table, or of a summary, holds a parameter's name beside its values, and so may pass for a header.
inline void check_not_row(std::string_view where, const CsvHeader& header) {
  const auto is_value = [](const std::string& name) {
    const std::optional<CellNumber> number = number_in(name);
    return number && number->mark != 0;
  };
  if (header.records.line == 1 || !for_any(header.names, is_value)) return;
  refuse(where,
         "line " + text(header.records.line) + ", " + excerpt(joined(header.names), 300) +
             ", has a column's name among its values, as a long table or a summary does. In place of a summary, use "
             "the draws themselves; or make a long table wide, as pivot_wider does");
}

class HeaderSearch {
 public:
  HeaderSearch(std::string_view where, const CsvRequest& request) : where_(where), request_(request) {
    for (std::size_t field = 0; field < request.fields.size(); ++field) {
      const auto& names = request.fields[field].names;
      for (std::size_t k = 0; k < names.size(); ++k) {
        exact_.emplace(without_padding(names[k]), Meaning{field, 2 * k});
        const auto [entry, fresh] = loose_.emplace(folded(names[k]), Meaning{field, 2 * k + 1});
        if (!fresh && entry->second.field != field) entry->second.field = no_field;  // it could mean either
      }
    }
    loose_.erase("");
  }

  // The first line that has the columns needed and is followed by numbers. Words split at spaces, and a line that
  // begins with # as NumPy's header does, are tried only when no other line will do.
  CsvHeader find(std::string_view contents) {
    for (const bool commented : {false, true}) {
      for (const std::string_view separators : {",;\t|", " "}) {
        if (auto header = search(contents, separators, commented)) return checked(std::move(*header));
      }
      if (without_numbers_) return checked(std::move(*without_numbers_));
    }
    if (contents.find_first_not_of(" \t\r\n") == std::string_view::npos) refuse(where_, "the file is empty");
    if (nearest_.matches == 0) {
      refuse(where_, "no header in the first 1,000 lines: the file needs " +
                         request_.lacks(CsvColumns(request_.fields.size())));
    }
    check_not_row(where_, nearest_);
    refuse(where_, "the header at line " + text(nearest_.records.line) + ", " + excerpt(joined(nearest_.names), 300) +
                       ", needs " + request_.lacks(nearest_.columns));
  }

 private:
  struct Meaning {
    std::size_t field = 0;
    std::size_t rank = 0;  // the lowest wins
  };

  static constexpr std::size_t no_field = std::string_view::npos;
  static constexpr std::size_t most_lines = 1000;
  static constexpr std::size_t most_bytes = std::size_t{64} << 20U;  // looked at in one search

  CsvHeader checked(CsvHeader header) const {
    if (!header.clash.empty()) refuse(where_, "line " + text(header.records.line) + ": " + header.clash);
    return header;
  }

  Meaning meaning_of(const std::string& name) const {
    if (const auto entry = exact_.find(name); entry != exact_.end()) return entry->second;
    const auto entry = loose_.find(folded(name));
    return entry == loose_.end() ? Meaning{no_field} : entry->second;
  }

  CsvHeader match(CsvRecords records) const {
    records.read();
    CsvHeader header{.columns = CsvColumns(request_.fields.size())};
    std::vector<std::size_t> ranks(request_.fields.size());
    std::map<std::size_t, std::size_t> rivals;  // by field
    for (std::size_t column = 0; column < records.cells.size() && records.fault.empty(); ++column) {
      const std::string& name = header.names.emplace_back(without_formula_guard(records.cells[column].unescaped()));
      const auto [field, rank] = meaning_of(name);
      if (field == no_field) continue;
      if (!header.columns[field]) ++header.matches;
      if (!header.columns[field] || rank < ranks[field]) {
        header.columns[field] = column;
        ranks[field] = rank;
        rivals.erase(field);
      } else if (rank == ranks[field]) {
        rivals.emplace(field, column);
      }
    }
    if (!rivals.empty()) {
      const auto [field, column] = *rivals.begin();
      header.clash = "columns " + text(*header.columns[field] + 1) + " and " + text(column + 1) + " are both named " +
                     excerpt(header.names[column]) + ". Remove or rename one";
    }
    header.records = std::move(records);
    header.records.width = header.names.size();
    return header;
  }

  // Whether the first cells run 1, 2, 3, ..., which sets the row name in "1 100" apart from a group of thousands.
  static bool counts_up(CsvRecords row) {
    std::size_t count = 0;
    for (bool more = true; more && count < 20; more = row.next()) {
      if (row.cells[0].text != text(++count)) return false;
    }
    return count >= 3;
  }

  // A lone name does not show the separator. Its rows are split only for R's row names, since 0,25 is one number.
  static void choose_separator_from_rows(CsvHeader& header) {
    for (const char separator : {';', '\t', ',', ' '}) {
      CsvRecords row{.rest = header.records.rest.substr(0, 65'536), .separator = separator};
      if (!row.next() || !row.fault.empty() || row.cells.size() != 2) continue;
      const std::string whole = std::string(row.cells[0].text) + separator + std::string(row.cells[1].text);
      const bool numbered =
          all_digits(row.cells[0].text) && number_in(row.cells[1].text) && (!number_in(whole) || counts_up(row));
      if (!row.cells[0].quoted && !numbered) continue;
      header.records.separator = separator;
      return;
    }
    header.records.separator = '\t';
  }

  static bool numbers_follow(const CsvHeader& header) {
    CsvRecords row{.rest = header.records.rest.substr(0, 1U << 24U), .separator = header.records.separator};
    return row.next() && for_any(row.cells, [](CsvCell cell) { return number_in(cell.text).has_value(); });
  }

  std::optional<CsvHeader> search(std::string_view contents, std::string_view separators, bool commented) {
    std::size_t bytes = 0;
    for (std::size_t line = 1; line <= most_lines && bytes < most_bytes && !contents.empty(); ++line) {
      std::string_view from_here = contents;
      const std::string_view first = take_line(contents);
      if (trimmed(first).empty() || is_comment(first) != commented) continue;
      if (commented) from_here.remove_prefix(std::min(first.size(), first.find_first_not_of("# ")));
      const std::string_view start = from_here.substr(0, most_bytes / 4);
      std::optional<CsvHeader> best;
      for (const char separator : separators) {
        CsvHeader header = match({.rest = start, .separator = separator, .next_line = line});
        const std::size_t used = start.size() - header.records.rest.size();
        bytes += used;
        header.records.rest = from_here.substr(used);
        if (!best || std::pair(header.matches, header.names.size()) > std::pair(best->matches, best->names.size())) {
          best = std::move(header);
        }
      }
      if (best->matches == 0 || !request_.lacks(best->columns).empty()) {
        if (best->matches > nearest_.matches) nearest_ = std::move(*best);
        continue;
      }
      if (best->names.size() == 1) choose_separator_from_rows(*best);
      if (numbers_follow(*best)) return best;
      bytes += most_bytes / 16;
      if (!without_numbers_) without_numbers_ = std::move(best);
    }
    return std::nullopt;
  }

  std::string_view where_;
  const CsvRequest& request_;
  std::map<std::string, Meaning> exact_;
  std::map<std::string, Meaning> loose_;
  CsvHeader nearest_;
  std::optional<CsvHeader> without_numbers_;
};

}  // namespace bartbvm::detail
