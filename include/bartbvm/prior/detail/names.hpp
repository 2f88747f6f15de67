// Matching parameters by name, with help for a slip of the keyboard.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Levenshtein's distance.
inline std::size_t spelling_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

// `asker` and `owner` complete "<asker> names "x", which is not among <owner> parameters".
BARTBVM_SET_UP inline std::size_t index_of_name(std::string_view function, const std::vector<std::string>& names,
                                                std::string_view name, std::string_view asker, std::string_view owner) {
  if (is_in(names, name)) return place_in(names, name);
  std::string cause = std::string(asker) + " names " + text(name) + ", which is not among " + std::string(owner) +
                      " parameters (" + joined(names) + ")";
  const auto nearest =
      std::ranges::min_element(names, {}, [&](const auto& other) { return spelling_distance(name, other); });
  if (nearest != names.end()) cause += "; the nearest is " + text(*nearest);
  refuse(function, cause);
}

inline void check_prior_names(std::string_view function, std::vector<std::string> names) {
  if (names.empty()) refuse(function, "needs at least one parameter");
  std::sort(names.begin(), names.end());
  if (names.front().empty()) refuse(function, "a parameter's name must not be empty");
  const auto twice = std::adjacent_find(names.begin(), names.end());
  if (twice != names.end()) refuse(function, "the parameter " + text(*twice) + " is given twice");
}

// For an argument that has one entry, row or column for each name.
inline void check_one_for_each(std::string_view function, std::string_view argument, std::ptrdiff_t count,
                               std::ptrdiff_t names) {
  if (count != names) reject(function, argument, count, "must equal the number of names, " + text(names));
}

}  // namespace bartbvm::detail
