// Errors that name the function, the argument, its value and the rule it broke.
// Bad input throws std::invalid_argument, or the subclass `Error`. A run that cannot finish throws std::runtime_error.
#pragma once

#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// "function: cause", and "argument = value rule".
std::string complaint(std::string_view function, std::string_view cause);
std::string broken_rule(std::string_view argument, std::string_view value, std::string_view rule);

// "success[1]"
std::string element(std::string_view argument, std::size_t index);

template <class Error = std::invalid_argument>
[[noreturn]] void refuse(std::string_view function, std::string_view cause) {
  if constexpr (std::derived_from<Error, OutOfReach>) {
    throw Error(complaint(function, cause), cause.size());
  } else {
    throw Error(complaint(function, cause));
  }
}

[[noreturn]] inline void fail(std::string_view function, std::string_view cause) {
  refuse<std::runtime_error>(function, cause);
}

// "evaluate: success[1] = 1.2 must lie in [0, 1]"
template <class Error = std::invalid_argument, class Value>
[[noreturn]] void reject(std::string_view function, std::string_view argument, const Value& value,
                         std::string_view rule) {
  refuse<Error>(function, broken_rule(argument, text(value), rule));
}

inline void check_finite(std::string_view function, std::string_view argument, double value) {
  if (!std::isfinite(value)) reject(function, argument, value, "must be finite");
}

template <class Error = std::invalid_argument>
void check_positive(std::string_view function, std::string_view argument, double value) {
  if (!(value > 0) || std::isinf(value)) reject<Error>(function, argument, value, "must be positive and finite");
}

template <class Error = std::invalid_argument>
void check_not_negative(std::string_view function, std::string_view argument, double value) {
  if (!(value >= 0) || std::isinf(value)) reject<Error>(function, argument, value, "must be finite and not negative");
}

template <class Error = std::invalid_argument>
void check_probability(std::string_view function, std::string_view argument, double value) {
  if (!(value >= 0 && value <= 1)) reject<Error>(function, argument, value, "must lie in [0, 1]");
}

inline void check_open_probability(std::string_view function, std::string_view argument, double value) {
  if (!(value > 0 && value < 1)) reject(function, argument, value, "must lie in (0, 1)");
}

void check_count(std::string_view function, std::string_view argument, long long value, long long least,
                 long long most);

// The `name` of each element of a list must not be empty, or the same as another's.
void check_names(std::string_view function, std::string_view list, const std::vector<std::string>& names);

}  // namespace bartbvm::detail
