// Numbers and tables as text, whatever the locale.
#pragma once

#include <bartbvm/core/detail/lists.hpp>

#include <concepts>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The shortest text that reads back as the same double.
std::string text(double value);

template <std::integral Integer>
std::string text(Integer value) {
  return std::to_string(value);
}

// In double quotes.
std::string text(std::string_view value);

std::string significant(double value, int digits = 4);
std::string fixed(double value, int decimals = 4);
std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

// "200, 400"
template <std::integral Integer>
std::string integer_list(const std::vector<Integer>& integers) {
  return joined(mapped(integers, [](Integer value) { return text(value); }));
}

// "0.25, 0.1": settings, to six digits.
std::string number_list(const std::vector<double>& numbers);

// Aligned columns: the first to the left, the others to the right.
class TextTable {
 public:
  void add(std::vector<std::string> row);
  friend std::ostream& operator<<(std::ostream& out, const TextTable& table);

 private:
  std::vector<std::vector<std::string>> rows_;
  std::vector<std::size_t> widths_;
};

}  // namespace bartbvm::detail
