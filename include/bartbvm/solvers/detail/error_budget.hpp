// What every way of spending an error shares: how much each look may spend, and the plan once a look has moved.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/solvers/spend.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The error spent by each look. A user's function is checked here.
inline std::vector<double> spent_by_look(std::string_view function, std::string_view name, const Spending& spending,
                                         const std::vector<int>& sizes) {
  if (!spending) refuse(function, std::string(name) + " must be a spending function, and is empty");
  std::vector<double> spent;
  spent.reserve(sizes.size());
  for (const int size : sizes) {
    const double fraction = static_cast<double>(size) / sizes.back();
    const double value = spending(fraction);
    const double before = spent.empty() ? 0 : spent.back();
    if (!(value >= before * (1 - 1e-12) && value < 1)) {
      reject(function, std::string(name) + "(" + text(fraction) + ")", value,
             "must lie in [" + text(before) + ", 1): spending is cumulative, and never falls");
    }
    spent.push_back(std::max(value, before));
  }
  if (spent.back() < 1e-200) reject(function, std::string(name) + "(1)", spent.back(), "must be at least 1e-200");
  return spent;
}

// Gives the errors of skipped looks to the next one, and all that is left to the last look that can succeed.
inline std::vector<double> spent_with_skips(std::string_view function, const Design& design, const Spending& alpha) {
  std::vector<double> spent = spent_by_look(function, "alpha", alpha, design.sizes);
  std::size_t end = spent.size();
  while (end > 0 && design.success[end - 1].z() == infinity) --end;
  if (end == 0) refuse(function, "success must allow a stop at some look; leave it empty to allow one at each");
  spent[end - 1] = spent.back();
  return spent;
}

// With any other rule, power depends on the effect and λ apart, and not on one drift.
inline void check_one_sided(std::string_view function, const Design& design, std::string_view what) {
  if (design.direction == Direction::inside || has_further_criteria(design))
    refuse(function, std::string(what) + " needs one one-sided hypothesis, with no further criteria");
}

inline void check_not_overspent(std::string_view function, double so_far, double whole) {
  if (so_far > whole * (1 + 1e-6))
    reject(function, "alpha(1)", whole, "must not be below the " + significant(so_far) + " already spent");
}

// The plan with that look moved, and with the thresholds before it fixed as they were used.
inline Design as_held(const Design& planned, const ActualLook& actual) {
  constexpr std::string_view function = "respend";
  check_design(function, planned);
  check_count(function, "look", actual.look, 0, static_cast<long long>(planned.sizes.size()) - 1);
  const auto look = static_cast<std::size_t>(actual.look);
  const int before = look == 0 ? 0 : planned.sizes[look - 1];
  if (actual.size <= before) reject(function, "size", actual.size, "must be above " + text(before));

  Design design = planned;
  const Design used = posterior_thresholds(planned);
  std::copy_n(used.success.begin(), look, design.success.begin());
  if (!used.futility.empty()) std::copy_n(used.futility.begin(), look, design.futility.begin());
  const auto drop = [&](auto& list) {
    if (!list.empty()) list.erase(list.begin() + actual.look);
  };
  while (look + 1 < design.sizes.size() && design.sizes[look + 1] <= actual.size) {
    drop(design.sizes);
    drop(design.success);
    drop(design.futility);
    for (Criterion& criterion : design.success_criteria) drop(criterion.thresholds);
    for (Criterion& criterion : design.futility_criteria) drop(criterion.thresholds);
  }
  design.sizes[look] = actual.size;
  return design;
}

}  // namespace bartbvm::detail
