// The times from entry at which a hazard changes.
#pragma once

#include <bartbvm/core/detail/checks.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline void check_cuts(std::string_view function, std::string_view name, const std::vector<double>& cuts) {
  if (cuts.size() > 200) reject(function, std::string(name) + ".size()", cuts.size(), "must be at most 200");
  for (std::size_t j = 0; j < cuts.size(); ++j) {
    if (!(cuts[j] > (j > 0 ? cuts[j - 1] : 0)) || std::isinf(cuts[j]))
      reject(function, element(name, j), cuts[j],
             "must be finite, and above 0 and the cut before it: periods must be in order");
  }
}

}  // namespace bartbvm::detail
