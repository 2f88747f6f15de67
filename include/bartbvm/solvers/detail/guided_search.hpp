// The search for a whole design by simulation.
//
// An emulator proposes a design. Its success thresholds are then moved on kept trials until it keeps the type I error,
// and its power and assurance are simulated. The emulator is asked again, for targets corrected by the difference.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/calibration.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

// The user's guide, or else one that is trained over the goal's sizes. It need only be rough, so failed fits are let
// by.
BARTBVM_SET_UP inline std::shared_ptr<GoalPriors> guide_for(std::string_view function, const SimulatedPrior& prior,
                                                            const DesignGoal& goal) {
  const SimulatorOptions& options = prior.simulator.options;
  const LookLimits limits(goal);
  const int last = std::max(limits.last, 2);
  const EmulateOptions training{.sizes = {std::min(limits.first, 2 * last / 3) * goal.block, last * goal.block},
                                .seed = options.seed,
                                .threads = options.threads,
                                .margin = goal.margin,
                                .box = goal.region,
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

// `propose` is the search on an emulator.
BARTBVM_SET_UP inline Design guided_design(
    std::string_view function, GoalPriors& priors, const DesignGoal& goal,
    const std::function<OptimalDesign(GoalPriors&, const DesignGoal&)>& propose) {
  if (!priors.guide) priors.guide = guide_for(function, simulated(priors.design), goal);
  const double precision = simulated(priors.design).precision();
  DesignGoal asked = goal;
  std::optional<Design> best;
  std::pair<int, double> least{};
  for (int round = 0; round < (best ? 4 : 10); ++round) {
    OptimalDesign proposed;
    try {
      proposed = propose(*priors.guide, asked);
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
      wanted = std::clamp(guided + missing + (missing > 0 ? round * round * precision / 2 : 0), 1e-6, 1 - 1e-6);
    };
    if (goal.assurance) correct(asked.assurance, *goal.assurance, priors.design, proposed.evaluation.assurance);
    if (goal.power) correct(asked.power, *goal.power, *priors.alternative, proposed.power.value_or(0));
    if (shortfall > precision) continue;
    const std::pair cost{
        goal.minimax ? design.sizes.back() : 0,
        proposed.evaluation.expected_cost(objective_of(goal).costs) + proposed.evaluation.expected_loss.value_or(0)};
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
