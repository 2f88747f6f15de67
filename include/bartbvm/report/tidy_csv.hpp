// Results as tidy CSV: one header line, one observation a row, numbers in full, and an empty cell for no value.
// Looks and points count from 1. The column `warned` is TRUE in every row of a result that has a warning.
#pragma once

#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/diagnostics/prior_influence.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/simulate/simulation.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <string>

namespace bartbvm {

// A row for each figure of the whole trial and of each look: figure, look, size, value, se, lower, upper and warned.
// `se` is the error of integration, or a Simulator's. The 95% interval is empty for Exact, and for an emulator's result
// without intervals.
//   std::ofstream("design.csv") << to_csv(evaluate(emulator, design, prior));
std::string to_csv(const Evaluation& result);

// The same columns as for an Evaluation. `se` is the Monte Carlo error, and the interval is empty.
std::string to_csv(const Simulation& result);

// The columns design and prior, and then those of an Evaluation, for each design under each prior.
std::string to_csv(const Comparison& comparison);

// A row for each effect and look, with the probabilities of success and of futility at that look and by it.
std::string to_csv(const PowerCurve& curve);

// A row for each interval of posterior means that stops the trial: look, size, posterior_sd, decision, lower and
// upper. An infinite end is an empty cell.
std::string to_csv(const EffectBounds& bounds);

// A row for each run of counts that stops the trial: look, size, control, treated, control_responders, decision, least
// and most. Refuses bounds that Exact did not give.
std::string counts_to_csv(const EffectBounds& bounds);

// A row for each look of each trial: trial, look, size, the parameters, true_effect, posterior_mean, posterior_sd,
// probability, decision and the outputs. A trial's last row has its outputs, and a failed fit leaves its three cells
// empty. Refuses a simulation that was run without keep_trials, and an output named as another column is.
std::string trials_to_csv(const Simulation& result);

// A row for each design in each scenario: design, scenario, each axis of the grid with grid_ before its name, and then
// type_one_error, power, size, duration and true_given_success, each with its standard error.
std::string to_csv(const ScenarioTable& table);

// What the prior says alone, its worth before the data, and its effective sample size in each trial: figure, part,
// size, estimate, value and se.
std::string to_csv(const PriorInfluence& influence);

// A row for each figure that was checked: figure, emulated, simulated, se and verdict.
std::string to_csv(const Check& check);

// A row for each training point, look and decision, with the predicted and the simulated probability of that stop by
// that look, and the latter's Monte Carlo error.
std::string to_csv(const Deviations& deviations);

// A row for λ, and one for power if there is any, at each training point and size: the simulated value, and the
// held-out prediction with its interval.
std::string to_csv(const CrossValidation& validation);

}  // namespace bartbvm
