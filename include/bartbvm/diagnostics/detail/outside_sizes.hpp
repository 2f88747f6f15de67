// The warnings for a look that is far from the training sizes: one for a corrected emulator, and one for a plain.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace bartbvm::detail {

// Two sizes cannot show curvature, so it gets an allowance of 0.03 a doubling. Extrapolation also magnifies the
// noise.
inline std::pair<double, int> outside_sizes(const WarningCase& in) {
  std::pair<double, int> worst{0, 0};
  for (const int size : {in.rules.sizes.front(), in.rules.sizes.back()}) {
    const double nearest = std::clamp(size, in.table.sizes[0], in.table.sizes[1]);
    const double along = method::position(in.table.sizes, size);
    const double magnified = (std::abs(along) + std::abs(1 - along) - 1) * std::sqrt(nearest / size);
    worst = std::max(
        worst, {0.03 * std::abs(std::log2(size / nearest)) + normal_peak * in.diagnosis.shift_error * magnified, size});
  }
  return worst;
}

inline double far_below(const WarningCase& in) {
  return in.over_looks([&](std::size_t look) {
    const double smaller = static_cast<double>(in.table.sizes[0]) / in.rules.sizes[look];
    return smaller > 1 ? normal_peak * in.diagnosis.hidden_prior.error(smaller) : 0;
  });
}

BARTBVM_SET_UP inline void warn_of_outside_sizes(WarningCase& in) {
  if (const auto [error, size] = outside_sizes(in); error >= warning_limit) {
    in.warn(Warning::Kind::outside_sizes, error,
            "the look at size " + text(size) + " is outside the training sizes " + text(in.table.sizes[0]) + " and " +
                text(in.table.sizes[1]),
            "Train with sizes that span the looks.");
  }
}

BARTBVM_SET_UP inline void warn_of_far_below(WarningCase& in) {
  if (const double error = far_below(in); error >= warning_limit) {
    in.warn(Warning::Kind::outside_sizes, error,
            "the look at size " + text(in.rules.sizes[0]) + " is far below the training size " +
                text(in.table.sizes[0]) + ", where a prior or a bias that matters at that look is too slight to see",
            "Give emulate two sizes, your smallest and largest look, or use simulate.");
  }
}

}  // namespace bartbvm::detail
