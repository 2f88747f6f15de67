// Alpha spending by the emulator's own account of the null, so that it holds where the plain formula does not.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/spender.hpp>
#include <bartbvm/solvers/spend.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {
namespace detail {

inline constexpr int most_emulated_spends = 50;  // each trial of a threshold walks all the looks before it

// Sets the success thresholds of `rules` in turn, after the first `kept`, at the looks where `design` allows a stop.
// Returns the first look that cannot spend its share, if there is one.
inline std::optional<std::size_t> spend_in_turn(std::string_view function, WorstNull& error, Rules& rules,
                                                const Design& design, const std::vector<double>& spent,
                                                std::size_t kept) {
  std::vector<double>& success = rules.success[0].z;
  std::fill(success.begin() + static_cast<std::ptrdiff_t>(kept), success.end(), infinity);
  check_not_overspent(function, error(rules), spent.back());
  for (std::size_t k = kept; k < spent.size(); ++k) {
    if (design.success[k].z() == infinity || spent[k] < least_spend || spent[k] <= error(rules) * (1 + 1e-9)) continue;
    const double wanted = normal_quantile(spent[k]);
    const Curve excess = [&](double value) {
      success[k] = value;
      return normal_quantile(error(rules)) - wanted;
    };
    const std::optional<double> found = falling_root(excess, -wanted, {-100, 100});
    if (!found) return k;
    success[k] = *found;
  }
  return std::nullopt;
}

inline Design spend_from(std::string_view function, const PreparedPrior& prepared, const Design& old,
                         const Spending& alpha, std::size_t kept) {
  const std::size_t looks = old.sizes.size();
  check_count(function, "sizes.size()", static_cast<long long>(looks), 1, most_emulated_spends);
  const std::vector<double> spent = spent_with_skips(function, old, alpha);
  Rules rules(function, old);
  WorstNull error(function, Nulls(function, prepared, old, 0), rules);

  // Predictive futility moves with the last success threshold, and that in turn with the futility.
  Design made = old;
  const auto sweep = [&](double last) {
    made.success.back() = z(last);
    for (std::size_t k = 0; k < old.futility.size(); ++k)
      rules.futility[0].z[k] = posterior_z(function, made, old.futility[k], k);
    return spend_in_turn(function, error, rules, old, spent, kept);
  };
  const Curve moved = [&](double last) { return sweep(last) ? -infinity : rules.success[0].z.back() - last; };
  const bool predicted = std::ranges::any_of(old.futility, &Threshold::is_predictive);
  const double last = predicted ? falling_root(moved, 2, {-100, 100}).value_or(2) : 2;
  if (const std::optional<std::size_t> stuck = sweep(last)) {
    refuse(function, "no threshold at " + element("sizes", *stuck) + " = " + text(old.sizes[*stuck]) + " spends " +
                         significant(spent[*stuck]) +
                         " by then: binding futility or further criteria leave too few trials");
  }
  if (predicted && !(std::abs(rules.success[0].z.back() - last) < 1e-6))
    refuse(function, "predictive futility leaves no last success threshold that spends the rest of alpha");
  for (std::size_t k = kept; k < looks; ++k) made.success[k] = z(rules.success[0].z[k]);
  for (std::size_t k = kept; k + 1 < old.futility.size(); ++k)
    refuse_crossing(function, made, k, rules.futility[0].z[k], rules.success[0].z[k]);
  follow_last_success(old, made);
  return made;
}

}  // namespace detail

// The same looks, with success thresholds that spend `alpha` at the margin, averaged over the nuisance parameters.
inline Design spend(const PreparedPrior& prepared, const Design& design, const Spending& alpha) {
  return detail::spend_from("spend", prepared, detail::with_placeholders("spend", design), alpha, 0);
}

inline Design respend(const PreparedPrior& prepared, const Design& planned, const Spending& alpha,
                      const ActualLook& actual) {
  const Design held = detail::as_held(planned, actual);
  return detail::spend_from("respend", prepared, held, alpha, static_cast<std::size_t>(actual.look));
}

}  // namespace bartbvm
