// The bodies of spend.hpp that spend beta too.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/solvers/detail/error_budget.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/spender.hpp>
#include <bartbvm/solvers/spend.hpp>  // IWYU pragma: keep

#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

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

BARTBVM_INLINE Design spend(const Design& design, const Spending& alpha, const Spending& beta) {
  return detail::spend_both_from("spend", detail::with_placeholders("spend", design), alpha, beta, 0);
}

BARTBVM_INLINE Design respend(const Design& planned, const Spending& alpha, const Spending& beta,
                              const ActualLook& actual) {
  return detail::spend_both_from("respend", detail::as_held(planned, actual), alpha, beta,
                                 static_cast<std::size_t>(actual.look));
}

}  // namespace bartbvm
