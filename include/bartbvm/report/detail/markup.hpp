// Text for HTML and SVG: patterns, escaping and line breaks.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/figures.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Words, a number or a count, to fill a place in a pattern or a cell of a table. It does not own its words.
struct Slot {
  enum class Kind { words, number, count };

  Slot(const char* value) : words(value) {}
  Slot(std::string_view value) : words(value) {}
  Slot(const std::string& value) : words(value) {}
  Slot(double value) : kind(Kind::number), number(value) {}
  template <std::integral Integer>
  Slot(Integer value) : kind(Kind::count), count(static_cast<std::uint64_t>(value)) {}

  Kind kind = Kind::words;
  std::string_view words{};
  double number = 0;
  std::uint64_t count = 0;
};

using Slots = std::initializer_list<Slot>;

// The bytes in the first character, or 0 if they are not UTF-8 or not a character that XML allows.
inline std::size_t character_length(std::string_view words) {
  const auto lead = static_cast<unsigned char>(words[0]);
  if (lead < 0x80) return lead >= 0x20 || lead == '\n' || lead == '\r' || lead == '\t' ? 1 : 0;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || words.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(words[i]);
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  const bool barred = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return overlong || barred ? 0 : length;
}

inline void put_escaped(std::string& out, std::string_view words) {
  constexpr std::string_view special = "<>&\"'";
  static constexpr const char* entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
  while (!words.empty()) {
    const std::size_t length = character_length(words);
    if (const std::size_t index = special.find(words[0]); index != std::string_view::npos) {
      out += entities[index];
    } else {
      out += length == 0 ? "�" : words.substr(0, length);
    }
    words.remove_prefix(std::max<std::size_t>(length, 1));
  }
}

// Appends the pattern with a slot for each pair of braces. Words: {} as they are, {t} escaped. Numbers: {} to six
// digits, {g} to four, {p} as a probability, and {0} to {9} to that many decimals.
inline void put(std::string& out, std::string_view pattern, Slots slots = {}) {
  for (const Slot& slot : slots) {
    const std::size_t open = pattern.find('{');
    const char format = pattern.at(open + 1);
    out += pattern.substr(0, open);
    pattern.remove_prefix(pattern.find('}', open) + 1);
    if (slot.kind == Slot::Kind::count) {
      out += text(slot.count);
    } else if (slot.kind == Slot::Kind::words) {
      format == 't' ? put_escaped(out, slot.words) : void(out += slot.words);
    } else if (format >= '0' && format <= '9') {
      const std::string digits = fixed(slot.number, format - '0');
      out.append(digits, digits[0] == '-' && digits.find_first_not_of("-0.") == std::string::npos ? 1 : 0);
    } else {
      out += format == 'p' ? figure_text(std::max(slot.number, 0.0))
                           : significant(slot.number + 0.0, format == 'g' ? 4 : 6);
    }
  }
  out += pattern;
}

inline std::string filled(std::string_view pattern, Slots slots) {
  std::string out;
  put(out, pattern, slots);
  return out;
}

// In ems, and a little more than in Helvetica or Arial: an SVG file cannot measure its own text.
inline double text_width(std::string_view words) {
  double width = 0;
  for (const char c : words) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80) {
      width += byte >= 0xF0 ? 1.3 : byte >= 0xE0 ? 1.05 : byte >= 0xC0 ? 0.75 : 0;
    } else if (std::string_view(" .,:;'!|()ijlft").find(c) != std::string_view::npos) {
      width += 0.34;
    } else {
      width += std::string_view("MWmw@%").find(c) != std::string_view::npos ? 1 : c >= 'A' && c <= 'Z' ? 0.76 : 0.59;
    }
  }
  return width;
}

// Lines of at most `ems`, broken at a space where there is one.
BARTBVM_SET_UP inline std::vector<std::string_view> wrapped(std::string_view words, double ems) {
  std::vector<std::string_view> lines;
  while (!words.empty()) {
    std::size_t end = 0;
    for (double width = 0; end < words.size();) {
      const std::size_t length = std::max<std::size_t>(character_length(words.substr(end)), 1);
      width += text_width(words.substr(end, length));
      if (width > ems && end > 0) break;
      end += length;
    }
    const std::size_t space = words.substr(0, end + 1).rfind(' ');
    const bool at_space = end < words.size() && space != std::string_view::npos && space > 0;
    lines.push_back(words.substr(0, at_space ? space : end));
    words.remove_prefix(at_space ? space + 1 : end);
  }
  return lines;
}

}  // namespace bartbvm::detail
