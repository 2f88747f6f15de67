// Alpha spending by the emulator's own account of the null, so that it holds where the plain formula does not.
#pragma once

#include <bartbvm/core/checks.hpp>
#include <bartbvm/core/normal.hpp>
#include <bartbvm/core/ranges.hpp>
#include <bartbvm/core/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/rewrite.hpp>
#include <bartbvm/design/root.hpp>
#include <bartbvm/design/rules.hpp>
#include <bartbvm/design/spend.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/validation.hpp>
#include <bartbvm/planning/prepare.hpp>
#include <bartbvm/planning/type_one_error.hpp>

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
inline void spend_in_turn(std::string_view function, WorstNull& error, Rules& rules, const Design& design,
                          const std::vector<double>& spent, std::size_t kept) {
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
    if (!found) {
      refuse(function, "no threshold at " + element("sizes", k) + " = " + text(design.sizes[k]) + " spends " +
                           significant(spent[k]) +
                           " by then: binding futility or further criteria leave too few trials");
    }
    success[k] = *found;
  }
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
    spend_in_turn(function, error, rules, old, spent, kept);
    return rules.success[0].z.back();
  };
  double last = sweep(1);
  for (int round = 0; ranges::any_of(old.futility, &Threshold::is_predictive); ++round) {
    const double before = last;
    last = sweep(before);
    if (std::abs(last - before) < 1e-9) break;
    if (round == 100) fail(function, "the thresholds did not converge with binding predictive futility");
  }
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
