// The bodies of spend.hpp that spend alpha alone: by the plain formula, or by an engine's own account of the null.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/error_budget.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/spender.hpp>
#include <bartbvm/solvers/detail/worst_null.hpp>
#include <bartbvm/solvers/spend.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

// The first look that cannot spend its share, and why.
struct Stuck {
  std::size_t look = 0;
  std::string cause{};
};

// Finds the success thresholds as z values, look by look, given the z value of each futility threshold.
using Sweep = std::function<std::optional<Stuck>(const std::vector<double>& futility, std::vector<double>& success)>;

// The thresholds of the first `kept` looks stay as they are. `bound` says whether the sweep counts on futility stops,
// and `stepped` whether its thresholds move in steps.
inline Design spend_from(std::string_view function, const Design& old, std::size_t kept, bool bound, bool stepped,
                         const Sweep& sweep) {
  const std::size_t looks = old.sizes.size();
  Design design = old;
  std::vector<double> success;
  const auto futility = [&] {
    return tabulated(old.futility.size(),
                     [&](std::size_t k) { return posterior_z(function, design, old.futility[k], k); });
  };
  const auto swept = [&] {
    success = tabulated(looks, [&](std::size_t k) { return k < kept ? old.success[k].z() : infinity; });
    return sweep(futility(), success);
  };

  std::optional<double> last;
  if (bound && for_any(old.futility, &Threshold::is_predictive)) {
    // Predictive futility moves with the last success threshold, and that in turn with the futility.
    const Curve moved = [&](double value) {
      design.success.back() = z(value);
      return swept() ? -infinity : success.back() - value;
    };
    last = falling_root(moved, 2, {-100, 100});
    // With no root, a look that cannot spend its share even at an ordinary threshold is the cause, and is named below.
    if (last ? !(std::abs(moved(*last)) < (stepped ? infinity : 1e-6)) : moved(2) > -infinity)
      refuse(function, "binding predictive futility leaves no last success threshold that spends the rest of alpha");
  }

  const std::optional<Stuck> stuck = swept();
  if (last && stepped) success.back() = *last;  // the root may be at a step, on its strict side
  for (std::size_t k = kept; k < looks && !stuck; ++k) design.success[k] = z(success[k]);
  const std::vector<double> floors = futility();
  for (std::size_t k = kept; k < (stuck ? stuck->look : looks - 1) && !floors.empty(); ++k)
    refuse_crossing(function, design, k, floors[k], success[k]);
  if (stuck) refuse(function, stuck->cause);
  follow_last_success(old, design);
  check_design(function, design);
  return design;
}

// In posterior sds at the last look, and 0 for a one-sided design.
inline double width_between_margins(std::string_view function, const Design& design, const SpendOptions& options) {
  if (options.lambda) check_positive(function, "lambda", *options.lambda);
  if (design.direction != Direction::inside) return 0;
  if (!options.lambda) {
    refuse(function, "lambda must be given for Direction::inside, whose type I error depends on it; or use calibrate");
  }
  const double drift = method::drift(design.upper_margin, design.margin, *options.lambda);
  return std::clamp(method::mean_z(drift, design.sizes.back()), 1e-300, 1e6);
}

// One walk under the null passes the looks in turn.
BARTBVM_SET_UP inline Design spend_by_formula(std::string_view function, const Design& old, const Spending& alpha,
                                              std::size_t kept, const SpendOptions& options) {
  const std::vector<double> spent = spent_with_skips(function, old, alpha);
  const double width = width_between_margins(function, old, options);
  // Further criteria can keep a trial going past its futility threshold, so then it cannot be counted on.
  const bool bound = old.binding && !old.futility.empty() && !has_further_criteria(old);
  return spend_from(
      function, old, kept, bound, false, [&](const auto& futility, auto& success) -> std::optional<Stuck> {
        Spender null(old.sizes, spent, 0, width);
        double so_far = 0;
        for (std::size_t k = 0; k < spent.size(); ++k) {
          if (k < kept) {
            so_far += null.above(success[k]);
          } else if (old.success[k].z() < infinity && spent[k] - so_far >= least_spend) {
            const std::optional<double> found = null.success_spending(spent[k] - so_far);
            if (!found) {
              return Stuck{k, "too few trials reach the look at " + element("sizes", k) + " = " + text(old.sizes[k]) +
                                  " to spend " + significant(spent[k]) + " by then" +
                                  (bound ? ": lower the futility thresholds, or set binding = false" : "")};
            }
            success[k] = *found;
            so_far = spent[k];
          }
          null.pass_look(success[k], bound ? futility[k] : -infinity);
        }
        check_not_overspent(function, so_far, spent.back());
        return std::nullopt;
      });
}

// Each trial of a threshold walks all the looks before it, at every node of the null: hence the limit on the looks.
inline Design spend_by_engine(std::string_view function, const PreparedPrior& prepared, const Design& old,
                              const Spending& alpha, std::size_t kept) {
  if (state_of(prepared).engine().kind != EngineKind::exact)
    check_count(function, "sizes.size()", std::ssize(old.sizes), 1, 50);
  const std::vector<double> spent = spent_with_skips(function, old, alpha);
  if (for_any(old.success, needs_prediction) || (old.binding && for_any(old.futility, needs_prediction))) {
    refuse(function,
           "exact_predictive() may only be in non-binding futility here, since it moves with the last threshold. "
           "calibrate takes any");
  }
  if (for_any(old.futility, needs_prediction)) {
    Design design = old;
    design.futility.clear();
    design = spend_by_engine(function, prepared, design, alpha, kept);
    design.futility = old.futility;
    follow_last_success(old, design);
    check_design(function, design);
    return design;
  }
  Rules rules(function, old);
  const Nulls nulls(function, prepared, old, 0);
  const WorstNull worst(function, nulls, rules, spent.back());
  return spend_from(function, old, kept, old.binding, nulls.stepped(),
                    [&](const auto& futility, auto& success) -> std::optional<Stuck> {
                      if (!futility.empty()) rules.futility[0].z = futility;
                      rules.success[0].z = success;
                      check_not_overspent(function, worst(rules), spent.back());
                      for (std::size_t k = kept; k < spent.size(); ++k) {
                        rules.success[0].z = success;
                        if (old.success[k].z() == infinity || spent[k] < least_spend ||
                            worst.allowance(spent[k]) <= worst(rules) * (1 + 1e-9))
                          continue;
                        const auto rules_at = [&](double value) -> const Rules& {
                          rules.success[0].z[k] = value;
                          return rules;
                        };
                        const std::optional<double> found =
                            worst.least_threshold(rules_at, spent[k], -normal_quantile(spent[k]), {-100, 100});
                        if (!found) {
                          return Stuck{k, "no threshold at " + element("sizes", k) + " = " + text(old.sizes[k]) +
                                              " spends " + significant(spent[k]) +
                                              " by then: binding futility or further criteria leave too few trials"};
                        }
                        success[k] = *found;
                      }
                      return std::nullopt;
                    });
}

}  // namespace detail

BARTBVM_INLINE Design spend(const Design& design, const Spending& alpha, const SpendOptions& options) {
  return detail::spend_by_formula("spend", detail::with_placeholders("spend", design), alpha, 0, options);
}

BARTBVM_INLINE Design spend(const PreparedPrior& prepared, const Design& design, const Spending& alpha) {
  return detail::spend_by_engine("spend", prepared, detail::with_placeholders("spend", design), alpha, 0);
}

BARTBVM_INLINE Design spend(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                            const Spending& alpha) {
  const Design start = detail::with_placeholders("spend", design);
  const PreparedPrior null = detail::prepare_prior("spend", state_of(engine), prior, {{.effect = design.margin}});
  return detail::spend_by_engine("spend", null, start, alpha, 0);
}

BARTBVM_INLINE Design respend(const Design& planned, const Spending& alpha, const ActualLook& actual,
                              const SpendOptions& options) {
  return detail::spend_by_formula("respend", detail::as_held(planned, actual), alpha,
                                  static_cast<std::size_t>(actual.look), options);
}

BARTBVM_INLINE Design respend(const PreparedPrior& prepared, const Design& planned, const Spending& alpha,
                              const ActualLook& actual) {
  return detail::spend_by_engine("respend", prepared, detail::as_held(planned, actual), alpha,
                                 static_cast<std::size_t>(actual.look));
}

}  // namespace bartbvm
