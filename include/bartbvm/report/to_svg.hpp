// A result as one SVG plot, outside a report.
#pragma once

#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/method/decision.hpp>

#include <string>

namespace bartbvm {

// What a plot shows. Every to_svg refuses Decision::none.
struct PlotOptions {
  std::string title{};                    // left out, it says what is drawn
  Decision decision = Decision::success;  // the stop that curves and deviations are drawn for
  bool power = false;                     // a cross-validation's power, in place of its λ
};

// Cumulative stopping probabilities against the true effect, with a curve for each look that has such a stop, up to
// six. Refuses a curve with no results, with an effect that is not finite, or with results for different designs.
//   std::ofstream("power.svg") << to_svg(curve, {.title = "Design A"});
std::string to_svg(const PowerCurve& curve, const PlotOptions& options = {});

// The posterior means that stop the trial at each look. Refuses bounds with no looks.
std::string to_svg(const EffectBounds& bounds, const PlotOptions& options = {});

// Each training point's held-out prediction of log λ, or of power, against its simulated value. Refuses
// `power = true` if the training table has no replicates' z values.
std::string to_svg(const CrossValidation& validation, const PlotOptions& options = {});

// The held-out less the simulated probability of stopping by each look, with a dot for each training point and a band
// of two Monte Carlo errors. Refuses deviations whose design is not valid.
std::string to_svg(const Deviations& deviations, const PlotOptions& options = {});

}  // namespace bartbvm
