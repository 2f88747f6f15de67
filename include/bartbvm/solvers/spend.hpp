// Success thresholds from an error spending function, when a trial is planned and while it runs.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/spender.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

struct SpendOptions {
  std::optional<double> lambda{};  // only equivalence needs it: there, the error depends on the posterior sd
};

// A look, counted from 0, and the size at which it really falls.
struct ActualLook {
  int look = 0;
  int size = 0;
};

namespace detail {

// Gives the errors of skipped looks to the next one, and all that is left to the last look that can succeed.
inline std::vector<double> spent_with_skips(std::string_view function, const Design& design, const Spending& alpha) {
  std::vector<double> spent = spent_by_look(function, "alpha", alpha, design.sizes);
  std::size_t end = spent.size();
  while (end > 0 && design.success[end - 1].z() == infinity) --end;
  if (end == 0) refuse(function, "success must allow a stop at some look; leave it empty to allow one at each");
  spent[end - 1] = spent.back();
  return spent;
}

inline double width_between_margins(std::string_view function, const Design& design, const SpendOptions& options) {
  if (options.lambda) check_positive(function, "lambda", *options.lambda);
  if (design.direction != Direction::inside) return 0;
  if (!options.lambda) {
    refuse(function, "lambda must be given for Direction::inside, whose type I error depends on it; or use calibrate");
  }
  return std::clamp((design.upper_margin - design.margin) / *options.lambda * std::sqrt(design.sizes.back()), 1e-300,
                    1e6);
}

inline void check_not_overspent(std::string_view function, double so_far, double whole) {
  if (so_far > whole * (1 + 1e-6))
    reject(function, "alpha(1)", whole, "must not be below the " + significant(so_far) + " already spent");
}

// The thresholds of the first `kept` looks stay as they are.
inline Design spend_from(std::string_view function, const Design& old, const Spending& alpha, std::size_t kept,
                         const SpendOptions& options) {
  const std::size_t looks = old.sizes.size();
  const std::vector<double> spent = spent_with_skips(function, old, alpha);
  const double width = width_between_margins(function, old, options);
  // Further criteria can keep a trial going past its futility threshold, so then it cannot be counted on.
  const bool bound = old.binding && !old.futility.empty() && !has_further_criteria(old);
  Design design = old;
  const auto futility_at = [&](std::size_t k) { return posterior_z(function, design, design.futility[k], k); };

  // Returns the first look that cannot spend its share, if there is one.
  const auto sweep = [&](std::vector<double>& success) -> std::optional<std::size_t> {
    Spender null(old.sizes, spent, 0, width);
    double so_far = 0;
    success.assign(looks, infinity);
    for (std::size_t k = 0; k < looks; ++k) {
      if (k < kept) {
        success[k] = old.success[k].z();
        so_far += null.above(success[k]);
      } else if (old.success[k].z() < infinity && spent[k] - so_far >= least_spend) {
        const std::optional<double> found = null.success_spending(spent[k] - so_far);
        if (!found) return k;
        success[k] = *found;
        so_far = spent[k];
      }
      null.pass_look(success[k], bound ? futility_at(k) : -infinity);
    }
    check_not_overspent(function, so_far, spent.back());
    return std::nullopt;
  };

  std::vector<double> success;
  if (bound && std::ranges::any_of(old.futility, &Threshold::is_predictive)) {
    // Predictive futility moves with the last success threshold, and that in turn with the futility.
    const Curve moved = [&](double last) {
      design.success.back() = z(last);
      return sweep(success) ? -infinity : success.back() - last;
    };
    const std::optional<double> last = falling_root(moved, 2, {-37, 38});
    if (!last || !(std::abs(moved(*last)) < 1e-7))
      refuse(function, "binding predictive futility leaves no last success threshold that spends the rest of alpha");
  }
  const std::optional<std::size_t> stuck = sweep(success);
  if (!stuck) {
    std::transform(success.begin() + static_cast<std::ptrdiff_t>(kept), success.end(),
                   design.success.begin() + static_cast<std::ptrdiff_t>(kept), [](double v) { return z(v); });
  }
  for (std::size_t k = kept; k < stuck.value_or(looks - 1) && !design.futility.empty(); ++k)
    refuse_crossing(function, design, k, futility_at(k), success[k]);
  if (stuck) {
    refuse(function, "too few trials reach the look at " + element("sizes", *stuck) + " = " + text(old.sizes[*stuck]) +
                         " to spend " + significant(spent[*stuck]) + " by then" +
                         (bound ? ": lower the futility thresholds, or set binding = false" : ""));
  }
  follow_last_success(old, design);
  check_design(function, design);
  return design;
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

}  // namespace detail

// The same looks, with success thresholds that spend `alpha` at the margin by the plain formula.
inline Design spend(const Design& design, const Spending& alpha, const SpendOptions& options = {}) {
  return detail::spend_from("spend", detail::with_placeholders("spend", design), alpha, 0, options);
}

// Earlier looks keep the thresholds that they used; this one and the later ones spend what is left. Planned looks that
// it overtakes are merged into it, and the last look spends all that remains, whether it is early or late.
inline Design respend(const Design& planned, const Spending& alpha, const ActualLook& actual,
                      const SpendOptions& options = {}) {
  const Design held = detail::as_held(planned, actual);
  return detail::spend_from("respend", held, alpha, static_cast<std::size_t>(actual.look), options);
}

}  // namespace bartbvm
