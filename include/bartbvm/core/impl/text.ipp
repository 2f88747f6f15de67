// The bodies of text.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

template <class... Format>
std::string chars_of(double value, Format... format) {
  std::array<char, 400> buffer{};  // the largest double has 309 digits
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

BARTBVM_INLINE std::string text(double value) { return chars_of(value); }

BARTBVM_INLINE std::string text(std::string_view value) { return '"' + std::string(value) + '"'; }

BARTBVM_INLINE std::string significant(double value, int digits) {
  return chars_of(value, std::chars_format::general, digits);
}

BARTBVM_INLINE std::string fixed(double value, int decimals) {
  return chars_of(value, std::chars_format::fixed, decimals);
}

BARTBVM_INLINE std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string all;
  for (std::size_t i = 0; i < parts.size(); ++i) all.append(i == 0 ? "" : separator).append(parts[i]);
  return all;
}

BARTBVM_INLINE std::string number_list(const std::vector<double>& numbers) {
  return joined(mapped(numbers, [](double number) { return significant(number, 6); }));
}

BARTBVM_INLINE void TextTable::add(std::vector<std::string> row) {
  widths_.resize(std::max(widths_.size(), row.size()));
  for (std::size_t i = 0; i < row.size(); ++i) widths_[i] = std::max(widths_[i], row[i].size());
  rows_.push_back(std::move(row));
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const TextTable& table) {
  for (const auto& row : table.rows_) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(table.widths_[i] - row[i].size(), ' ');
      line += i == 0 ? row[i] + padding : "  " + padding + row[i];
    }
    line.erase(line.find_last_not_of(' ') + 1);
    out << line << '\n';
  }
  return out;
}

}  // namespace bartbvm::detail
