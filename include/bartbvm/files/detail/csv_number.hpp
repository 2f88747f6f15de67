// A cell of CSV as a number, with a decimal point or a decimal comma.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/parse_number.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::detail {

// Without the spaces about it, no-break and zero-width ones too.
inline std::string_view without_padding(std::string_view cell) {
  const auto may_pad = [](char c) { return c == ' ' || c == '\t' || static_cast<unsigned char>(c) >= 0x80; };
  while (!cell.empty() && (may_pad(cell.front()) || may_pad(cell.back()))) {
    const std::size_t before = cell.size();
    for (const std::string_view pad : {" ", "\t", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf"}) {
      if (cell.starts_with(pad)) cell.remove_prefix(pad.size());
      if (cell.ends_with(pad)) cell.remove_suffix(pad.size());
    }
    if (cell.size() == before) break;
  }
  return cell;
}

// A name without its case and punctuation: "Posterior SD" meets posterior_sd, and R's "beta.1." meets beta[1].
// A break between digits is kept, or beta[1,2] would meet beta[12].
inline std::string folded(std::string_view name) {
  std::string key;
  bool broken = false;
  name = without_padding(name);
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = lower_case(name[i]);
    const bool no_break_space = c == '\xc2' && name.substr(i).starts_with("\xc2\xa0");
    if (no_break_space) ++i;
    const bool kept =
        is_digit(c) || (c >= 'a' && c <= 'z') || (static_cast<unsigned char>(c) >= 0x80 && !no_break_space);
    if (kept && broken && is_digit(c) && !key.empty() && is_digit(key.back())) key += '_';
    if (kept) key += c;
    broken = !kept;
  }
  return key;
}

// The keys are already folded.
inline bool is_one_of(std::string_view name, std::initializer_list<std::string_view> keys) {
  return is_in(keys, folded(name));
}

// How R, pandas, SAS and spreadsheets write that there is no value.
inline bool is_missing(std::string_view cell) { return is_one_of(cell, {"", "na", "nan", "null", "none"}); }

// A truth value in words.
inline std::optional<bool> flag_in(std::string_view cell) {
  const std::string word = folded(cell);
  if (word == "true" || word == "t" || word == "yes") return true;
  if (word == "false" || word == "f" || word == "no") return false;
  return {};
}

struct CellNumber {
  double value = 0;
  char mark = 0;           // the decimal mark that the cell shows or implies, if any
  bool ambiguous = false;  // as in 1,234: `value` takes the mark as decimal, but it may group thousands
};

// Whether digits and `mark` are laid out as in 12,345,678.
inline bool groups_thousands(std::string_view whole, char mark) {
  if (whole.size() < 5 || whole.size() % 4 == 0 || whole[0] == '0') return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != mark : !is_digit(whole[i])) return false;
  }
  return true;
}

// Finite numbers only.
inline std::optional<CellNumber> number_in(std::string_view cell) {
  constexpr std::string_view minus = "\xe2\x88\x92";
  if (cell.starts_with('\'')) cell.remove_prefix(1);  // a spreadsheet's mark for a number kept as text
  const bool negative = cell.starts_with('-') || cell.starts_with(minus);
  if (negative || cell.starts_with('+')) cell.remove_prefix(cell.starts_with(minus) ? minus.size() : 1);
  std::array<char, 400> buffer;  // the largest double has 309 digits
  if (cell.empty() || cell.size() > buffer.size() || !(is_digit(cell[0]) || cell[0] == '.' || cell[0] == ','))
    return {};

  // Every mark that can only group thousands becomes a space.
  std::size_t size = 0;
  std::size_t marks = 0;
  std::size_t last_mark = 0;
  for (std::size_t i = 0; i < cell.size(); ++i, ++size) {
    buffer[size] = cell[i];
    if (is_digit(cell[i])) continue;
    for (const std::string_view gap : {"'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"}) {
      if (!cell.substr(i).starts_with(gap)) continue;
      buffer[size] = ' ';
      i += gap.size() - 1;
      break;
    }
    if (buffer[size] == '.' || buffer[size] == ',' || buffer[size] == ' ') {
      ++marks;
      last_mark = size;
    }
  }

  CellNumber number;
  if (marks > 0) {
    const std::string_view digits(buffer.data(), size);
    const char last = digits[last_mark];
    const bool all_groups = groups_thousands(digits, last);
    std::size_t grouped = 0;  // the length of the part whose marks go
    if (all_groups && (marks > 1 || last == ' ')) {
      grouped = size;
      number.mark = last == ' ' ? '\0' : last == '.' ? ',' : '.';
    } else {
      if (last == ' ') return {};
      if (marks > 1) {
        grouped = last_mark;
        const char group = grouped < 5 ? last : digits[grouped - 4];
        if (group == last || std::string_view("., ").find(group) == std::string_view::npos) return {};
        if (!groups_thousands(digits.substr(0, grouped), group)) return {};
      }
      number = {.mark = last, .ambiguous = all_groups};
      buffer[last_mark] = '.';
    }
    char* const kept = std::remove_if(buffer.data(), buffer.data() + grouped, [](char c) { return !is_digit(c); });
    if (grouped > 0)
      size = static_cast<std::size_t>(std::copy(buffer.data() + grouped, buffer.data() + size, kept) - buffer.data());
  }
  const std::optional<double> value = parse_number<double>({buffer.data(), size});
  if (!value || !std::isfinite(*value)) return {};
  number.value = negative ? -*value : *value;
  return number;
}

// A truth value in words, or as 1 or 0.
inline std::optional<bool> truth_in(std::string_view cell) {
  const std::optional<CellNumber> number = number_in(cell);
  return number && (number->value == 0 || number->value == 1) ? std::optional(number->value == 1) : flag_in(cell);
}

}  // namespace bartbvm::detail
