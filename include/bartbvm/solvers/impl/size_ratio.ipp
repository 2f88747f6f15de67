// The bodies of size_ratio.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/solvers/detail/error_budget.hpp>
#include <bartbvm/solvers/size_ratio.hpp>

#include <optional>
#include <string_view>

namespace bartbvm {

BARTBVM_INLINE double size_ratio(const Design& design, double power) {
  constexpr std::string_view function = "size_ratio";
  detail::check_design(function, design);
  detail::check_one_sided(function, design, "a size ratio");
  detail::check_open_probability(function, "power", power);
  Design upwards = design;
  upwards.margin = 0;
  upwards.direction = Direction::above;
  const auto power_at = [](const Design& rules, double drift) {
    return stopping(rules, {.effect = drift, .lambda = detail::method::lambda_of(1, rules.sizes.back())}).power;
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
