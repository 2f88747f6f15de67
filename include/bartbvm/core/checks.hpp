// Errors that name the function, the argument, its value and the rule it broke.
// Bad input throws std::invalid_argument; a run that cannot finish throws std::runtime_error.
#pragma once

#include <bartbvm/core/text.hpp>

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace bartbvm::detail {

[[noreturn]] inline void refuse(std::string_view function, std::string_view cause) {
  throw std::invalid_argument(std::string(function).append(": ").append(cause));
}

[[noreturn]] inline void fail(std::string_view function, std::string_view cause) {
  throw std::runtime_error(std::string(function).append(": ").append(cause));
}

// "evaluate: success[1] = 1.2 must lie in [0, 1]"
template <class Value>
[[noreturn]] void reject(std::string_view function, std::string_view argument, const Value& value,
                         std::string_view rule) {
  refuse(function, std::string(argument).append(" = ").append(text(value)).append(" ").append(rule));
}

inline std::string element(std::string_view argument, std::size_t index) {
  return std::string(argument).append("[").append(text(index)).append("]");
}

inline void check_finite(std::string_view function, std::string_view argument, double value) {
  if (!std::isfinite(value)) reject(function, argument, value, "must be finite");
}

inline void check_positive(std::string_view function, std::string_view argument, double value) {
  if (!(value > 0) || std::isinf(value)) reject(function, argument, value, "must be positive and finite");
}

inline void check_not_negative(std::string_view function, std::string_view argument, double value) {
  if (!(value >= 0) || std::isinf(value)) reject(function, argument, value, "must be finite and not negative");
}

inline void check_probability(std::string_view function, std::string_view argument, double value) {
  if (!(value >= 0 && value <= 1)) reject(function, argument, value, "must lie in [0, 1]");
}

inline void check_open_probability(std::string_view function, std::string_view argument, double value) {
  if (!(value > 0 && value < 1)) reject(function, argument, value, "must lie in (0, 1)");
}

inline void check_count(std::string_view function, std::string_view argument, long long value, long long least,
                        long long most) {
  if (value < least || value > most) {
    reject(function, argument, value, "must lie in [" + text(least) + ", " + text(most) + "]");
  }
}

}  // namespace bartbvm::detail
