// The bodies of calibrate.hpp for a Goldilocks rule.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/engine/detail/path_gauge.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/simulate/detail/goldilocks_checks.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <string_view>
#include <utility>

namespace bartbvm {

BARTBVM_SET_UP BARTBVM_INLINE GoldilocksCalibration detail::calibrate_goldilocks(const AnyEngine& simulator,
                                                                                 Goldilocks rule,
                                                                                 const DesignPrior& prior,
                                                                                 const CalibrateOptions& options) {
  constexpr std::string_view function = "calibrate";
  const double target = options.type_one_error;
  check_goldilocks(function, rule);
  check_type_one_error(function, target);
  if (!options.region.empty())
    refuse(function,
           "region must be empty for Goldilocks. Calibrate at each of a few fixed priors, and take the strictest");
  if (options.shape) refuse(function, "shape must be left out for Goldilocks, which has one success threshold");
  const auto& engine = static_cast<const SimulatorEngine&>(state_of(simulator));
  SimulateOptions settings = engine.settings(rule.margin);
  const double trials = trials_for_level(target, engine.options.precision);
  settings.trials = std::llround(trials);
  const auto run = [&](double value, SimulationUse use) {
    rule.success = z(value);
    return simulate_goldilocks(function, engine.model, rule, prior, settings, {}, use);
  };

  // The error is nearly linear in the threshold on the z scale. One that is just under what is allowed, by a fifth of
  // its standard error or less, is as good as these trials can tell.
  const double allowed = allowed_share(target, trials, engine.options.confidence);
  const double slack = std::sqrt(target * (1 - target) / trials) / 5;
  const Curve excess = [&](double value) {
    const double error = run(value, SimulationUse::search).assurance;
    if (error <= allowed && error >= allowed - slack) return 0.0;
    return normal_quantile(std::clamp(error, 0.5 / trials, 1 - 0.5 / trials)) -
           normal_quantile(std::max(allowed - slack / 2, 0.75 / trials));
  };
  CurvePoint from{-normal_quantile(target)};
  from.y = excess(from.x);
  double found = from.x;
  for (double reach = 1.2; from.y != 0; reach *= 2) {
    CurvePoint to{std::clamp(from.x + reach * from.y, -8.0, 8.0)};
    if (to.x == from.x) reject(function, "type_one_error", target, "cannot be reached by any `success` of this rule");
    to.y = excess(found = to.x);
    if (to.y != 0 && (to.y > 0) != (from.y > 0)) {
      found = root_between(excess, from, to, {.absolute = 1e-3});
      break;
    }
    from = to;
  }

  Simulation fresh = run(found, SimulationUse::type_one_error);
  return {rule, {fresh.assurance, fresh.error(&Characteristics::assurance)}, std::move(fresh)};
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const GoldilocksCalibration& calibration) {
  for (const Warning& warning : calibration.at_margin.warnings) out << warning << '\n';
  return out << calibration.rule << "type I error " << detail::figure_text(calibration.type_one_error.value) << " (se "
             << detail::significant(calibration.type_one_error.error, 2) << ")\n";
}

}  // namespace bartbvm
