// The warning for a look so far from the training sizes that nothing measured there carries over to it.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace bartbvm::detail {

// What a probability at this look could be off by, unseen. Outside a corrected emulator's sizes, a bend that starts
// there gets an allowance of 0.03 a doubling, and extrapolation magnifies the noise. Below a plain emulator's size, a
// prior too weak to see has a share of the information that grows as 1 / n. Above it, the paper's formula is taken at
// its word.
inline double unseen_error(const WarningCase& in, int size) {
  const std::vector<int>& sizes = in.table.sizes;
  const double nearest = std::clamp(size, sizes.front(), sizes.back());
  const double noise = normal_peak * in.diagnosis.shift_error;
  if (!method::is_corrected(sizes)) return noise * std::max(0.0, nearest / size - 1);
  const double along = method::position(sizes, size);
  const double magnified = (std::abs(along) + std::abs(1 - along) - 1) * std::sqrt(nearest / size);
  return 0.03 * std::abs(std::log2(size / nearest)) + noise * magnified;
}

inline std::string outside_text(const TrainingTable& table, int size) {
  return "the look at size " + text(size) + " is outside the training sizes, " + text(table.sizes.front()) + " to " +
         text(table.sizes.back());
}

inline constexpr const char* span_the_looks = "Train with sizes that span the looks.";

inline std::string give_two_sizes(const WarningCase& in) {
  return "Give emulate two sizes, your smallest and largest look, or use " + in.better_engine() + ".";
}

BARTBVM_SET_UP inline void warn_of_outside_sizes(WarningCase& in) {
  for (const int size : {in.rules.sizes.front(), in.rules.sizes.back()}) {
    const double error = unseen_error(in, size);
    if (error < worst_case_limit) continue;
    if (method::is_corrected(in.table.sizes)) {
      in.warn(Warning::Kind::outside_sizes, error, outside_text(in.table, size), span_the_looks);
    } else {
      in.warn(Warning::Kind::outside_sizes, error,
              "the look at size " + text(size) + " is far below the training size " + text(in.table.sizes[0]) +
                  ", where a prior or a bias that matters at that look is too slight to see",
              give_two_sizes(in));
    }
  }
}

}  // namespace bartbvm::detail
