// Futility thresholds from a spending function for the type II error, and what a design's looks cost in size.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/spender.hpp>
#include <bartbvm/solvers/spend.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {
namespace detail {

// With any other rule, power depends on the effect and λ apart, and not on one drift.
inline void check_one_sided(std::string_view function, const Design& design, std::string_view what) {
  if (design.direction == Direction::inside || has_further_criteria(design))
    refuse(function, std::string(what) + " needs one one-sided hypothesis, with no further criteria");
}

// The thresholds of the first `kept` looks stay as they are.
inline Design spend_both_from(std::string_view function, Design made, const Spending& alpha, const Spending& beta,
                              std::size_t kept) {
  check_one_sided(function, made, "beta spending");
  const std::size_t last = made.sizes.size() - 1;
  if (made.success[last].z() == infinity)
    reject(function, element("success", last), 1, "must not skip the last look, for beta spending");
  const std::vector<double> first_kind = spent_with_skips(function, made, alpha);
  const std::vector<double> second_kind = spent_by_look(function, "beta", beta, made.sizes);
  if (first_kind[last] + second_kind[last] >= 1)
    reject(function, "beta(1)", second_kind[last], "must be below 1 - alpha(1)");

  std::vector<double> success(last + 1);
  std::vector<double> futility(last + 1, -infinity);
  for (std::size_t k = 0; k < kept; ++k) {
    success[k] = made.success[k].z();
    if (!made.futility.empty()) futility[k] = made.futility[k].z();
  }
  // The type II error at this drift, less its target. Bounds that meet early leave it short, as too large a drift does.
  const Curve excess = [&](double drift) {
    Spender null(made.sizes, first_kind, 0);
    Spender alternative(made.sizes, second_kind, drift);
    double rejected = 0;
    double missed = 0;
    const auto pass_look = [&](std::size_t k) {
      null.pass_look(success[k], made.binding ? futility[k] : -infinity);
      alternative.pass_look(success[k], futility[k]);
    };
    for (std::size_t k = 0; k < kept; ++k) {
      rejected += null.above(success[k]);
      if (futility[k] > -infinity) missed += alternative.below(futility[k]);
      pass_look(k);
    }
    check_not_overspent(function, rejected, first_kind[last]);
    for (std::size_t k = kept; k <= last; ++k) {
      const bool may_succeed = made.success[k].z() < infinity;
      const bool may_give_up = made.futility.empty() || made.futility[k].z() > -infinity;
      success[k] = may_succeed ? null.success_spending(first_kind[k] - rejected).value_or(-infinity) : infinity;
      if (success[k] < infinity) rejected = first_kind[k];
      futility[k] = may_give_up ? alternative.futility_spending(second_kind[k] - missed).value_or(infinity) : -infinity;
      if (k == last || futility[k] >= success[k]) {
        futility[k] = success[k];
        missed += alternative.below(success[k]);
      } else if (futility[k] > -infinity) {
        missed = second_kind[k];
      }
      pass_look(k);
    }
    return missed / second_kind[last] - 1;
  };
  const double fixed = -normal_quantile(first_kind[last]) - normal_quantile(second_kind[last]);
  const std::optional<double> drift = falling_root(excess, fixed, {1e-9, 1e3});
  bool solved = drift && std::abs(excess(*drift)) < 1e-7 && std::isfinite(success[last]);
  for (std::size_t k = 0; k < last; ++k) solved = solved && futility[k] < success[k];
  if (!solved) {
    refuse(function, "alpha and beta must each leave some error for the last look: the thresholds meet before it");
  }
  made.futility.resize(last + 1, 0.0);
  for (std::size_t k = kept; k <= last; ++k) {
    made.success[k] = z(success[k]);
    made.futility[k] = z(futility[k]);
  }
  return made;
}

}  // namespace detail

// New success and futility thresholds, which meet at the last look. They spend `beta` at the effect for which the
// design has the power 1 - beta(1), so they hold at any scale: find the size afterwards.
inline Design spend(const Design& design, const Spending& alpha, const Spending& beta) {
  return detail::spend_both_from("spend", detail::with_placeholders("spend", design), alpha, beta, 0);
}

// Earlier looks keep both their thresholds; this one and the later ones spend what is left of each error. As in
// `spend`, beta is spent at the effect for which the new design has the power 1 - beta(1).
inline Design respend(const Design& planned, const Spending& alpha, const Spending& beta, const ActualLook& actual) {
  return detail::spend_both_from("respend", detail::as_held(planned, actual), alpha, beta,
                                 static_cast<std::size_t>(actual.look));
}

// The design's last size over that of a one-look design with the same type I error and this power.
inline double size_ratio(const Design& design, double power) {
  constexpr std::string_view function = "size_ratio";
  detail::check_design(function, design);
  detail::check_one_sided(function, design, "a size ratio");
  detail::check_open_probability(function, "power", power);
  Design upwards = design;
  upwards.margin = 0;
  upwards.direction = Direction::above;
  const auto power_at = [](const Design& rules, double drift) {
    return stopping(rules, {.effect = drift, .lambda = std::sqrt(rules.sizes.back())}).power;
  };
  Design at_null = upwards;
  if (!design.binding) at_null.futility.clear();
  const double alpha = power_at(at_null, 0);
  if (!(alpha > 0)) detail::refuse(function, "success must allow a stop at some look");
  if (power <= alpha)
    detail::reject(function, "power", power, "must be above the type I error, " + detail::text(alpha));
  const double wanted = detail::normal_quantile(power);
  const double fixed = wanted - detail::normal_quantile(alpha);
  const std::optional<double> drift = detail::falling_root(
      [&](double value) { return wanted - detail::normal_quantile(power_at(upwards, value)); }, fixed, {0, 1e6});
  if (!drift) detail::reject(function, "power", power, "must be one that this design can reach");
  return *drift * *drift / (fixed * fixed);
}

}  // namespace bartbvm
