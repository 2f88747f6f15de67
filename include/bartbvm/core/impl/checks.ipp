// The bodies of checks.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm::detail {

BARTBVM_INLINE std::string complaint(std::string_view function, std::string_view cause) {
  return std::string(function).append(": ").append(cause);
}

BARTBVM_INLINE std::string broken_rule(std::string_view argument, std::string_view value, std::string_view rule) {
  return std::string(argument).append(" = ").append(value).append(" ").append(rule);
}

BARTBVM_INLINE std::string element(std::string_view argument, std::size_t index) {
  return std::string(argument).append("[").append(text(index)).append("]");
}

BARTBVM_INLINE void check_count(std::string_view function, std::string_view argument, long long value, long long least,
                                long long most) {
  if (value < least || value > most)
    reject(function, argument, value, "must lie in [" + text(least) + ", " + text(most) + "]");
}

}  // namespace bartbvm::detail
