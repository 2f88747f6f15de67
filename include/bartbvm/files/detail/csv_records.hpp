// CSV text cut into records and cells.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_csv_columns = 1'000'000;

struct CsvCell {
  std::string_view text{};  // without padding or outer quotes; inner quotes are still doubled
  bool quoted = false;

  std::string unescaped() const {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); i += quoted && text.substr(i, 2) == "\"\"" ? 2U : 1U) plain += text[i];
    return plain;
  }
};

// A spreadsheet's errors begin with # too, and a row that starts with one must not vanish.
inline bool is_comment(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#')) return line == "```";  // the end of a table pasted from Markdown
  const std::string_view word = line.substr(0, line.find_first_of(",;|\t "));
  const bool too_narrow = word.find_first_not_of('#') == std::string_view::npos && word.size() > 2 &&
                          line.size() > word.size() + 1 && line[word.size()] != ' ' &&
                          line.find_first_of("0123456789") != std::string_view::npos;
  const bool error = word.find_first_of("abcdefghijklmnopqrstuvwxyz") == std::string_view::npos && word.size() > 2 &&
                     (word.ends_with('!') || word.ends_with('?') || word == "#NV" || word.starts_with("#N/"));
  return !too_narrow && !error;
}

// In the pattern, 0 stands for any digit.
inline bool starts_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() && std::equal(pattern.begin(), pattern.end(), text.begin(),
                                                     [](char p, char c) { return p == '0' ? is_digit(c) : p == c; });
}

// A separator of ' ' stands for any run of spaces and tabs.
struct CsvRecords {
  std::string_view rest{};
  char separator = ',';
  std::size_t next_line = 1;
  std::size_t width = 0;  // of the header, once that is known

  std::size_t line = 0;  // where the record began
  std::vector<CsvCell> cells{};
  std::string_view fault{};  // why the record's last cell could not be read

  // The record that starts here, whatever it holds.
  void read() {
    line = next_line++;
    cells.clear();
    fault = {};
    for (bool more = true; more && fault.empty();) {
      skip_spaces();
      cells.push_back(rest.starts_with('"') ? quoted_cell() : plain_cell());
      if (cells.size() > most_csv_columns) fault = "the limit is 1,000,000 columns";
      if (separator == ' ') skip_spaces();
      more = !rest.empty() && !ends_line(rest[0]);
      if (more && separator != ' ') rest.remove_prefix(1);
    }
    take_line(rest);
  }

  // The next record that is neither blank nor a comment; false at the end.
  bool next() {
    while (!rest.empty()) {
      std::string_view after = rest;
      const std::size_t first = std::min(rest.find_first_not_of(" \t"), rest.size() - 1);
      if ((rest[first] == '#' || rest[first] == '`') && is_comment(take_line(after))) {
        if (may_be_row(rest.substr(first, rest.size() - after.size() - first))) {
          read();
          cells.resize(1);
          fault = "this may be a comment or a row. Put a space after a comment's #, or quote a cell that starts with #";
          return true;
        }
        rest = after;
        ++next_line;
        continue;
      }
      read();
      // So that it is no blank line, pandas writes a lone column's missing value as "".
      if (width == 1 && cells.size() == 1 && cells[0].quoted && cells[0].text.empty()) return true;
      if (!fault.empty() || filled() > 1 || (filled() == 1 && !is_comment(cells[0].text))) return true;
    }
    return false;
  }

  // Empty if the record is too short to have it.
  CsvCell cell(std::size_t place) const { return place < cells.size() ? cells[place] : CsvCell{}; }

  // The cells up to the last that is not empty.
  std::size_t filled() const {
    std::size_t count = cells.size();
    while (count > 0 && cells[count - 1].text.empty()) --count;
    return count;
  }

 private:
  // As when rows are labelled #1, #2 and so on.
  bool may_be_row(std::string_view comment) const {
    if (width < 2 || comment.size() < 2 || comment[1] == ' ' || comment[1] == '\t') return false;
    CsvRecords row{.rest = comment, .separator = separator};
    row.read();
    return row.cells.size() == width &&
           for_any(row.cells, [](CsvCell cell) { return number_in(cell.text).has_value(); });
  }

  void skip_spaces() {
    while (rest.starts_with(' ') || (separator != '\t' && rest.starts_with('\t'))) rest.remove_prefix(1);
  }

  bool ends_cell(char c) const { return c == separator || ends_line(c) || (separator == ' ' && c == '\t'); }

  // R leaves two things unquoted that may hold the separator: a date with its time, and an index as in beta[1,2].
  CsvCell plain_cell() {
    constexpr std::string_view date_and_time = "0000-00-00 00:00";
    std::size_t length = separator == ' ' && starts_like(rest, date_and_time) ? date_and_time.size() : 0;
    for (; length < rest.size() && !ends_cell(rest[length]); ++length) {
      if (rest[length] != '[') continue;
      const std::string_view index = rest.substr(length + 1, 40);
      const std::size_t end = index.find_first_not_of("0123456789, ");
      if (end != std::string_view::npos && index[end] == ']') length += end;
    }
    const std::string_view text = rest.substr(0, length);
    rest.remove_prefix(length);
    return {without_padding(text), false};
  }

  // R's write.table writes an inner quote as \", but a Windows path may end so. Only text straight after it tells.
  bool shows_backslash_escape(std::size_t quote) const {
    const char after = quote + 1 < rest.size() ? rest[quote + 1] : '\n';
    return after != '"' && after != ' ' && !ends_cell(after);
  }

  CsvCell quoted_cell() {
    std::size_t end = 1;
    bool backslashes = false;
    for (; end < rest.size(); ++end) {
      if (rest[end] == '\r' || (rest[end] == '\n' && rest[end - 1] != '\r')) ++next_line;
      if (rest[end] != '"') continue;
      if (rest[end - 1] == '\\') {
        backslashes = backslashes || shows_backslash_escape(end);
        if (backslashes) continue;
      }
      if (!rest.substr(end).starts_with("\"\"")) break;
      ++end;
    }
    const std::string_view text = rest.substr(1, end - 1);
    if (end >= rest.size()) fault = "a quote is never closed";
    rest.remove_prefix(std::min(end + 1, rest.size()));
    if (!plain_cell().text.empty()) fault = "there is text after a closing quote";
    return {without_padding(text), true};
  }
};

}  // namespace bartbvm::detail
