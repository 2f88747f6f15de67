// Numbers and tables as text, whatever the locale.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The shortest text that reads back as the same double.
inline std::string text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

template <std::integral Integer>
std::string text(Integer value) {
  return std::to_string(value);
}

inline std::string text(std::string_view value) { return '"' + std::string(value) + '"'; }

inline std::string significant(double value, int digits = 4) {
  std::array<char, 48> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, std::chars_format::general, digits).ptr};
}

inline std::string fixed(double value, int decimals = 4) {
  std::array<char, 400> buffer{};  // the largest double has 309 digits
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, std::chars_format::fixed, decimals).ptr};
}

inline std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ") {
  std::string all;
  for (std::size_t i = 0; i < parts.size(); ++i) all.append(i == 0 ? "" : separator).append(parts[i]);
  return all;
}

// Aligned columns: the first to the left, the others to the right.
class TextTable {
 public:
  [[gnu::cold]] void add(std::vector<std::string> row) {
    widths_.resize(std::max(widths_.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths_[i] = std::max(widths_[i], row[i].size());
    rows_.push_back(std::move(row));
  }

  [[gnu::cold]] friend std::ostream& operator<<(std::ostream& out, const TextTable& table) {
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

 private:
  std::vector<std::vector<std::string>> rows_;
  std::vector<std::size_t> widths_;
};

}  // namespace bartbvm::detail
