// The bodies of to_svg.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/to_svg.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm {

namespace detail {

inline std::string_view plot_title(const PlotOptions& options, const char* for_success, const char* for_futility = "") {
  if (options.decision == Decision::none) refuse("to_svg", "decision must be Decision::success or Decision::futility");
  if (!options.title.empty()) return options.title;
  return options.decision == Decision::futility && *for_futility != '\0' ? for_futility : for_success;
}

}  // namespace detail

BARTBVM_INLINE std::string to_svg(const PowerCurve& curve, const PlotOptions& options) {
  if (curve.results.empty() || curve.results.size() != curve.effects.size())
    detail::reject("to_svg", "results.size()", curve.results.size(), "must be effects.size(), and not 0");
  const Design& design = curve.results[0].design;
  detail::check_design("to_svg", design);
  for (std::size_t i = 0; i < curve.effects.size(); ++i) {
    detail::check_finite("to_svg", detail::element("effects", i), curve.effects[i]);
    if (curve.results[i].design != design) detail::refuse("to_svg", "the results must all be for one design");
  }
  return detail::stopping_svg(detail::plot_title(options, "Stopping for success", "Stopping for futility"), design,
                              curve, options.decision);
}

BARTBVM_INLINE std::string to_svg(const EffectBounds& bounds, const PlotOptions& options) {
  if (bounds.looks.empty()) detail::reject("to_svg", "looks.size()", 0, "must be at least 1");
  return detail::bounds_svg(detail::plot_title(options, "Bounds"), bounds, {});
}

BARTBVM_INLINE std::string to_svg(const CrossValidation& validation, const PlotOptions& options) {
  if (options.power && !validation.power_rmse)
    detail::refuse("to_svg", "power = true needs held-out power, and this training table has no replicates' z values");
  return detail::held_out_svg(detail::plot_title(options, options.power ? "Held-out power" : "Held-out λ"), validation,
                              options.power);
}

BARTBVM_INLINE std::string to_svg(const Deviations& deviations, const PlotOptions& options) {
  detail::check_design("to_svg", deviations.design);
  return detail::deviations_svg(
      detail::plot_title(options, "Deviation in cumulative success", "Deviation in cumulative futility"), deviations,
      options.decision);
}

}  // namespace bartbvm
