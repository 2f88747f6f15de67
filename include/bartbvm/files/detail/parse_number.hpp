// Text as a number, whatever the locale and the standard library.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <iterator>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace bartbvm::detail {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool all_digits(std::string_view word) { return !word.empty() && for_all(word, is_digit); }
inline char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Removes the digits from the front of `rest`, and returns them.
inline std::string_view take_digits(std::string_view& rest) {
  const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
  rest.remove_prefix(digits.size());
  return digits;
}

// Removes the first character of `rest` if it is one of these.
inline bool take_one_of(std::string_view& rest, std::string_view characters) {
  const bool found = rest.find_first_of(characters) == 0;
  rest.remove_prefix(found ? 1 : 0);
  return found;
}

// "inf", "infinity", "nan", or "nan(" with letters, digits and underscores and then ")", in either case.
inline std::optional<double> named_number(std::string word) {
  std::ranges::transform(word, word.begin(), lower_case);
  if (word == "inf" || word == "infinity") return std::numeric_limits<double>::infinity();
  const bool tagged = word.starts_with("nan(") && word.ends_with(')') &&
                      word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", 4) == word.size() - 1;
  return word == "nan" || tagged ? std::optional(std::numeric_limits<double>::quiet_NaN()) : std::nullopt;
}

// An unsigned decimal number. The C library's strtod rounds correctly, and only its decimal mark follows the locale, so
// it is given a whole number and a power of ten: 1.25e3 becomes 125e1.
inline std::optional<double> decimal_number(std::string_view word) {
  std::string digits(take_digits(word));
  const std::string_view decimals = take_one_of(word, ".") ? take_digits(word) : "";
  digits += decimals;
  long long power = 0;
  if (take_one_of(word, "eE")) {
    const long long sign = word.starts_with('-') ? -1 : 1;
    take_one_of(word, "+-");
    if (!all_digits(word)) return std::nullopt;
    // A power further from 0 than this is out of range whatever the digits.
    const long long limit = std::ssize(digits) + 400;
    for (const char c : take_digits(word)) power = std::clamp(10 * power + sign * (c - '0'), -limit, limit);
  }
  if (digits.empty() || !word.empty()) return std::nullopt;
  if (digits.find_first_not_of('0') == std::string::npos) return 0.0;
  const double value = std::strtod((digits + 'e' + text(power - std::ssize(decimals))).c_str(), nullptr);
  return value == 0 || std::isinf(value) ? std::nullopt : std::optional(value);
}

// What std::from_chars makes of the whole word, for libraries that lack it for doubles, such as libc++ before 20. Like
// it, this accepts a subnormal number, and refuses one that overflows or that rounds to 0.
inline std::optional<double> parse_double_portably(std::string_view word) {
  const bool negative = take_one_of(word, "-");
  const std::optional<double> value =
      word.find_first_of("iInN") == 0 ? named_number(std::string(word)) : decimal_number(word);
  return value && negative ? -*value : value;
}

// Empty unless the whole word is a number in the type's range.
template <class Number>
std::optional<Number> parse_number(std::string_view word) {
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size() ? std::optional(value) : std::nullopt;
}

// libc++ 20 reads doubles without defining the standard macro, and on Apple's systems only for a new enough target.
#if !defined(__cpp_lib_to_chars) && !(defined(_LIBCPP_AVAILABILITY_HAS_FROM_CHARS_FLOATING_POINT) && \
                                      _LIBCPP_AVAILABILITY_HAS_FROM_CHARS_FLOATING_POINT)
template <>
inline std::optional<double> parse_number<double>(std::string_view word) {
  return parse_double_portably(word);
}
#endif

}  // namespace bartbvm::detail
