// The bodies of tipping_point.hpp.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/detail/tipping_words.hpp>
#include <bartbvm/diagnostics/tipping_point.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <ostream>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm {

BARTBVM_SET_UP BARTBVM_INLINE TippingPoint tipping_point(const std::function<Fit(double)>& fit_at, const Design& design,
                                                         const TippingOptions& options) {
  constexpr std::string_view function = "tipping_point";
  const detail::Rules rules(function, design, detail::Prediction::taken);
  const int given = options.look.value_or(static_cast<int>(rules.looks()) - 1);
  detail::check_count(function, "look", given, 0, static_cast<int>(rules.looks()) - 1);
  const auto look = static_cast<std::size_t>(given);
  if (rules.success[0].predicts_at(look) ||
      detail::for_any(rules.success, [&](const auto& own) { return own.z[look] == detail::infinity; }))
    detail::reject(function, "look", given, "must have a stop for success on the posterior probability");
  detail::check_finite(function, "range.lower", options.range.lower);
  detail::check_positive(function, "range.upper - range.lower", options.range.upper - options.range.lower);
  if (!fit_at) detail::refuse(function, "fit_at must be a function, and is empty");

  std::vector<double> levels;
  const detail::Curve excess = [&](double value) {
    const Fit fit = detail::usable_or_failed(fit_at(value));
    if (const auto* failure = std::get_if<FitFailure>(&fit))
      detail::refuse(function, "the fit must not fail, and at " + detail::text(value) + " it does: " + failure->reason);
    levels = detail::mapped(rules.margins,
                            [&](double margin) { return detail::z_value(function, std::get<Posterior>(fit), margin); });
    double least = detail::infinity;
    for (const detail::Condition& own : rules.success) least = std::min(least, own.excess(look, levels));
    return least;
  };
  TippingPoint result{.name = options.name};
  std::vector<std::vector<double>> curves(rules.success.size());
  std::vector<int> passes(rules.success.size());
  detail::CurvePoint before;
  for (int step = 0; step <= 100; ++step) {
    const double value = std::lerp(options.range.lower, options.range.upper, step / 100.0);
    const detail::CurvePoint here{value, excess(value)};
    result.values.push_back(value);
    for (std::size_t c = 0; c < curves.size(); ++c) {
      curves[c].push_back(detail::normal_cdf(rules.success[c].level(levels)));
      passes[c] += rules.success[c].excess(look, levels) > 0 ? 1 : 0;
    }
    if (step == 0) result.succeeds_at_first = here.y > 0;
    if (step > 0 && (here.y > 0) != (before.y > 0)) result.tips.push_back(detail::root_between(excess, before, here));
    before = here;
  }
  const auto hardest = static_cast<std::size_t>(std::min_element(passes.begin(), passes.end()) - passes.begin());
  result.probabilities = curves[hardest];
  result.threshold = detail::normal_cdf(rules.success[hardest].z[look]);
  if (curves.size() > 1) result.criterion = static_cast<int>(hardest);
  return result;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const TippingPoint& result) {
  return out << detail::describe(result) << '\n';
}

}  // namespace bartbvm
