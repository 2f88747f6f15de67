// The body of outputs.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/simulate/outputs.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm {

// The number of trials below a quantile is binomial, so the values two of its sds either side span four standard
// errors.
BARTBVM_INLINE Estimate OutputSummary::quantile(double probability) const {
  detail::check_probability("quantile", "probability", probability);
  if (values.empty()) detail::refuse("quantile", "the output must come from simulate, and this one has no values");
  std::vector<double> ranked = values;
  const auto count = static_cast<double>(ranked.size());
  const auto at = [&](double rank) {
    const auto place = ranked.begin() + static_cast<std::ptrdiff_t>(std::clamp(std::ceil(rank - 1e-9), 1.0, count)) - 1;
    std::nth_element(ranked.begin(), place, ranked.end());
    return *place;
  };
  const double rank = probability * count;
  const double reach = 2 * std::sqrt(rank * (1 - probability));
  return {at(rank), (at(rank + reach) - at(rank - reach)) / 4};
}

}  // namespace bartbvm
