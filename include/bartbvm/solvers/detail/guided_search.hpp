// The search for a whole design by simulation.
//
// An emulator proposes a design. Its success thresholds are then moved on kept trials until it keeps the type I error,
// and its power and assurance are simulated. The emulator is asked again, for targets corrected by the difference.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/emulator/emulate.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/best_design.hpp>
#include <bartbvm/solvers/detail/calibration.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

// The goal's region, and a side for the parameter that sets the effect, from the null through the prior to the effect
// at which the power is reckoned. The prior alone need come nowhere near that one.
inline Box box_for_guide(const GoalPriors& priors, const DesignGoal& goal) {
  Box box = goal.region;
  const std::string mover = priors.alternative ? state_of(*priors.alternative).sample().scenario->replaced : "";
  if (mover.empty()) return box;
  const auto column = static_cast<Eigen::Index>(place_in(state_of(priors.design).engine().space().names, mover));
  Interval side{infinity, -infinity};
  for (const PreparedPrior* prior : {&priors.design, &*priors.alternative, &priors.nulls.all()[0].prepared}) {
    const std::span<const double> values = column_of(state_of(*prior).sample().points, column);
    const Interval own = central_interval({values.begin(), values.end()}, 0.95);
    side = {std::min(side.lower, own.lower), std::max(side.upper, own.upper)};
  }
  box.push_back({mover, side});
  return box;
}

// The user's guide, or else one that is trained over the goal's sizes. It need only be rough, so failed fits are let
// by.
BARTBVM_SET_UP inline std::shared_ptr<GoalPriors> guide_for(std::string_view function, const GoalPriors& priors,
                                                            const DesignGoal& goal) {
  const SimulatedPrior& prior = simulated(priors.design);
  const SimulatorOptions& options = prior.simulator.options;
  const LookLimits limits(goal);
  const int last = std::max(limits.last, 2);
  const EmulateOptions training{.sizes = {std::min(limits.first, 2 * last / 3) * goal.block, last * goal.block},
                                .seed = options.seed,
                                .threads = options.threads,
                                .margin = goal.margin,
                                .box = box_for_guide(priors, goal),
                                .allowed_failures = 0.5,
                                .executor = options.executor,
                                .progress = options.progress,
                                .stop = options.stop};
  const std::string trainer = std::string(function) + ", training a guide from smallest to largest";
  const AnyEngine guide =
      options.guide ? *options.guide : train_and_fit({trainer, prior.simulator.model.model, prior.prior, training});
  return std::make_shared<GoalPriors>(function, prepare_prior(function, state_of(guide), prior.prior, prior.how), goal,
                                      &prior.prior);
}

// With costs, the thresholds may be stricter than the type I error needs, and are then not lowered.
inline Design held_to_error(std::string_view function, Nulls& nulls, const DesignGoal& goal, const Design& proposed,
                            bool may_lower) {
  if (!goal.type_one_error || !for_any(proposed.success, [](const Threshold& own) { return std::isfinite(own.z()); }))
    return proposed;
  Calibrator calibrator(function, nulls, proposed, *goal.type_one_error, Adjust::all_looks);
  const std::optional<double> shift = calibrator.shift();
  if (!shift) calibrator.greatest_error();
  Design design =
      shifted(proposed, may_lower ? shift.value_or(0) : std::max(shift.value_or(0), 0.0), Adjust::all_looks);
  set_thresholds(design, mapped(design.success, &Threshold::z), mapped(design.futility, &Threshold::z));
  return design;
}

BARTBVM_SET_UP inline Design guided_design(std::string_view function, GoalPriors& priors, const DesignGoal& goal) {
  if (!priors.guide) priors.guide = guide_for(function, priors, goal);
  const double precision = simulated(priors.design).precision();
  DesignGoal asked = goal;
  std::optional<Design> best;
  std::pair<int, double> least{};
  for (int round = 0; round < (best ? 4 : 10); ++round) {
    OptimalDesign proposed;
    try {
      proposed = best_on_emulator(function, *priors.guide, asked);
    } catch (const OutOfReach& error) {
      if (best) break;
      refuse<OutOfReach>(function, std::string(error.cause()) + ". That is the guide's account" +
                                       (round > 0 ? ", with its target corrected by simulation" : ""));
    }
    const bool binds =
        !(goal.costs || goal.loss) || proposed.type_one_error.value > 0.999 * goal.type_one_error.value_or(1);
    const Design design = held_to_error(function, priors.nulls, goal, proposed.design, binds);

    // Each round asks for a little more, since discrete data or whole blocks can swallow a small correction.
    double shortfall = -infinity;
    const auto correct = [&](std::optional<double>& wanted, double target, const PreparedPrior& prior, double guided) {
      const double missing = target - state_of(prior).assurance(function, design, target, {});
      shortfall = std::max(shortfall, missing);
      const double more = missing > 0 ? round * round * precision / 2 : 0;
      wanted = std::clamp(std::round(1e5 * (guided + missing + more)) / 1e5, 1e-5, 1 - 1e-5);
    };
    if (goal.assurance) correct(asked.assurance, *goal.assurance, priors.design, proposed.evaluation.assurance);
    if (goal.power) correct(asked.power, *goal.power, *priors.alternative, proposed.power.value_or(0));
    if (shortfall > precision) continue;
    const std::pair<int, double> cost = ranking_of(goal, proposed);
    if (best && !(cost < least)) break;
    best = design;
    least = cost;
    if (shortfall > -2 * precision || std::isinf(shortfall)) break;
  }
  if (!best)
    fail(function,
         "no design that the guide proposed met the targets in simulation; raise largest, or give a better guide");
  return *best;
}

}  // namespace bartbvm::detail
