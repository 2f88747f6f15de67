// The bodies of checks.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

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

BARTBVM_SET_UP BARTBVM_INLINE void check_names(std::string_view function, std::string_view list,
                                               const std::vector<std::string>& names) {
  const auto name_at = [&](std::size_t i) { return element(list, i) + ".name"; };
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) refuse(function, name_at(i) + " must not be empty");
    if (const std::size_t first = place_in(names, names[i]); first < i)
      reject(function, name_at(i), names[i], "must differ from " + name_at(first));
  }
}

}  // namespace bartbvm::detail
