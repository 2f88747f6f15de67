// Text as a cell of CSV.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm::detail {

// Whether a spreadsheet would run it as a formula. Leading apostrophes are looked past, so that the one that csv_cell
// adds can always be told from the text's own.
inline bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' ");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

// For names and words, not numbers: "-1" gains an apostrophe too.
inline std::string csv_cell(std::string_view text) {
  const bool guarded = looks_like_formula(text);
  const bool padded = text.starts_with(' ') || text.ends_with(' ');
  if (!guarded && !padded && text.find_first_of(",;#\"\t\r\n") == std::string_view::npos) return std::string(text);
  std::string cell = guarded ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

// The text that csv_cell was given, from a cell whose quotes have been removed.
inline std::string_view without_formula_guard(std::string_view cell) {
  return cell.starts_with('\'') && looks_like_formula(cell) ? cell.substr(1) : cell;
}

}  // namespace bartbvm::detail
