// A design of any kind on its engine, as scenarios and reports see it.
#pragma once

#include <bartbvm/analysis/detail/posterior_interval.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/simulate/detail/joint_points.hpp>
#include <bartbvm/solvers/familywise.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

struct Subject {
  using Effect = std::optional<double>;

  std::string name;
  // These two fill in their parts of a row: all but the type I error, and then that. The second may throw OutOfReach.
  std::function<void(const DesignPrior&, Effect, ScenarioRow&)> add_figures;
  std::function<void(const DesignPrior&, ScenarioRow&)> add_error;
};

// They refer to their engine and their designs.
struct Subjects {
  const ParameterSpace& space;
  // Those that are moved to set the effects. A type I error does not depend on their values.
  std::function<std::vector<std::string>(const DesignPrior&)> effect_parameters;
  std::vector<Subject> all{};
  std::shared_ptr<const void> engine{};  // set if nothing else keeps it alive
};

template <class Result, class Figure>
Estimate estimate_of(const Result& result, const Figure& figure) {
  return {*figure(result), result.error(figure)};
}

// With a standard error that would give its interval, if it has one.
template <class Result, class Figure>
Estimate estimate_of(const Result& result, const Figure& figure, bool has_interval) {
  if (!has_interval) return estimate_of(result, figure);
  const Interval ends = result.interval(figure);
  return {*figure(result), std::max(result.error(figure), (ends.upper - ends.lower) / (2 * z_975))};
}

inline void fill_row(ScenarioRow& row, const Characteristics& result, const std::optional<Accrual>& accrual,
                     const std::function<Estimate(const AnyFigure&)>& estimate) {
  using C = Characteristics;
  row.power = estimate(&C::assurance);
  row.size = estimate(&C::expected_size);
  if (result.timeline) row.duration = estimate(figure_at_end(&Timeline::duration));
  if (accrual) row.duration = estimate([&](const C& c) { return c.expected_duration(*accrual); });
  if (result.assurance > 1e-9)
    row.true_given_success = estimate([](const C& c) { return c.true_success / std::max(c.assurance, 1e-12); });
}

inline void raise_error(ScenarioRow& row, Estimate error, const std::vector<Warning>& warnings) {
  if (!row.type_one_error || error.value > row.type_one_error->value) row.type_one_error = error;
  merge_warnings(row.warnings, warnings);
}

inline auto effect_parameters_of(std::string_view function, const ParameterSpace& space) {
  return [function, &space](const DesignPrior& prior) {
    const auto leader = leading_mover(space, BoundPrior(function, prior, space).moves_effect());
    return leader ? std::vector{space.names[*leader]} : std::vector<std::string>();
  };
}

inline auto effect_parameters_of(std::string_view function, const JointSpace& space) {
  return [function, &space](const DesignPrior& prior) {
    const JointPoints points(function, prior, space, {}, ChosenBy::user);
    return tabulated(space.count(), [&](std::size_t j) {
      const auto& parameter = points.space_of(j).effect_parameter;
      return parameter ? space.all.names[*parameter] : std::string();
    });
  };
}

// The design whose successes at the margin are type I errors.
inline Design as_bound(Design design) {
  if (design.binding) return design;
  design.futility.clear();
  design.futility_criteria.clear();
  return design;
}

BARTBVM_SET_UP inline Subjects subjects_of(std::string_view function, const Engine& engine,
                                           const std::vector<NamedDesign>& designs, const ScenarioOptions& options) {
  if (options.accrual) check_accrual(function, *options.accrual, engine.space().timing != nullptr);
  const auto prepared = [=, &engine](const DesignPrior& prior, Subject::Effect effect) {
    return prepare_prior(function, engine, prior, {{.effect = effect, .points = 4096, .threads = options.threads}});
  };
  Subjects made{engine.space(), effect_parameters_of(function, engine.space())};
  for (const NamedDesign& named : designs) {
    const Design& design = named.design;
    check_design(std::string(function) + ": design " + text(named.name), design);
    const auto add_figures = [=, &design](const DesignPrior& prior, Subject::Effect effect, ScenarioRow& row) {
      const Evaluation result = with_any_intervals(function, prepared(prior, effect), design, options.threads);
      fill_row(row, result, options.accrual,
               [&](const AnyFigure& figure) { return estimate_of(result, figure, result.draws.size() > 1); });
      row.warnings = result.warnings;
    };
    const auto add_error = [=, &design](const DesignPrior& prior, ScenarioRow& row) {
      for (const double margin : null_effects(design)) {
        const Evaluation result =
            with_any_intervals(function, prepared(prior, margin), as_bound(design), options.threads);
        raise_error(row, estimate_of(result, AnyFigure(&Characteristics::assurance), result.draws.size() > 1),
                    result.warnings);
      }
    };
    made.all.push_back({named.name, add_figures, add_error});
  }
  return made;
}

BARTBVM_SET_UP inline Subjects subjects_of(std::string_view function, const JointEngine& engine,
                                           const std::vector<NamedJointDesign>& designs,
                                           const ScenarioOptions& options) {
  using C = JointCharacteristics;
  if (options.accrual) refuse(function, "accrual must be left out for a JointDesign");
  Subjects made{engine.space().all, effect_parameters_of(function, engine.space())};
  for (const NamedJointDesign& named : designs) {
    const JointDesign& design = named.design;
    const JointRules rules =
        checked_rules(std::string(function) + ": design " + text(named.name), engine.space(), design);
    const auto add_figures = [=, &engine](const DesignPrior& prior, Subject::Effect effect, ScenarioRow& row) {
      const std::vector<double> values(effect ? rules.effects() : 0, effect.value_or(0));
      const JointEvaluation result =
          engine.prepare(function, prior, {{.points = 1024, .paths = 131'072, .threads = options.threads}, values})
              ->evaluate(rules);
      const auto estimate = [&](const AnyJointFigure& figure) { return estimate_of(result, figure, true); };
      row.power = estimate(&C::any_success);
      row.size = estimate(&C::expected_size);
      if (result.timeline) row.duration = estimate([](const C& c) { return c.timeline->duration.mean; });
      if (result.any_success > 0) {
        // A part of the integration that has no success says nothing of this ratio.
        row.true_given_success = estimate([&](const C& part) {
          const C& c = part.any_success > 0 ? part : result;
          return 1 - c.familywise_error / c.any_success;
        });
      }
      row.warnings = result.warnings;
    };
    const auto add_error = [=, &design, &engine](const DesignPrior& prior, ScenarioRow& row) {
      const FamilywiseError error = familywise_error(engine, design, prior, {.threads = options.threads});
      raise_error(row, {error.value, (error.interval.upper - error.value) / z_975}, error.warnings);
    };
    made.all.push_back({named.name, add_figures, add_error});
  }
  return made;
}

inline const SimulatorEngine& simulator_of(std::string_view function, const Engine& engine) {
  if (engine.kind != EngineKind::simulator)
    refuse(function, "the engine must be a Simulator, since Goldilocks rules and policies can only be simulated");
  return static_cast<const SimulatorEngine&>(engine);
}

inline Simulation simulate_rule(std::string_view function, const TrialModel& model, const AnyRule& rule,
                                const DesignPrior& prior, const SimulateOptions& options) {
  if (const auto* design = std::get_if<Design>(&state_of(rule)))
    return run_simulation({function, model, *design, prior, options});
  if (const auto* goldilocks = std::get_if<Goldilocks>(&state_of(rule)))
    return simulate_goldilocks(function, model, *goldilocks, prior, options, {}, SimulationUse::user);
  return simulate_policy(model, std::get<OwnPolicy>(state_of(rule)), prior, options, {});
}

inline Interval hypothesis_of(const AnyRule& rule) {
  if (const auto* design = std::get_if<Design>(&state_of(rule))) return hypothesis_of(*design);
  if (const auto* own = std::get_if<Goldilocks>(&state_of(rule)))
    return hypothesis_of(Design{.margin = own->margin, .direction = own->direction});
  return std::get<OwnPolicy>(state_of(rule)).hypothesis;
}

BARTBVM_SET_UP inline Subjects subjects_of(std::string_view function, const Engine& engine,
                                           const std::vector<NamedRule>& rules, const ScenarioOptions& options) {
  const SimulatorEngine& simulator = simulator_of(function, engine);
  if (options.accrual) check_accrual(function, *options.accrual, engine.space().timing != nullptr);
  Subjects made{engine.space(), effect_parameters_of(function, engine.space())};
  for (const NamedRule& named : rules) {
    const auto run = [=, &named, &simulator](const DesignPrior& prior, Subject::Effect effect) {
      SimulateOptions settings = simulator.settings(effect);
      settings.precision = simulator.options.precision;
      return simulate_rule(function, simulator.model, named.rule, prior, settings);
    };
    const auto add_figures = [=](const DesignPrior& prior, Subject::Effect effect, ScenarioRow& row) {
      const Simulation result = run(prior, effect);
      fill_row(row, result, options.accrual, [&](const AnyFigure& figure) { return estimate_of(result, figure); });
      row.warnings = result.warnings;
    };
    const auto add_error = [=, &named](const DesignPrior& prior, ScenarioRow& row) {
      const Interval hypothesis = hypothesis_of(named.rule);
      for (const double margin : {hypothesis.lower, hypothesis.upper}) {
        if (std::isinf(margin)) continue;
        const Simulation result = run(prior, margin);
        raise_error(row, {rejection_of(result), result.error(rejection_of)}, result.warnings);
      }
    };
    made.all.push_back({named.name, add_figures, add_error});
  }
  return made;
}

ScenarioTable scenario_table(std::string_view function, const Subjects& subjects, const DesignPrior& prior,
                             const Scenarios& scenarios);

inline bool is_effect_axis(const GridAxis& axis, const ParameterSpace& space) {
  return axis.name == "effect" && !is_in(space.names, axis.name);
}

// A scenario as a prior and an effect. Those with one `nuisance` have the same type I error.
struct LaidScenario {
  std::string name;
  std::vector<double> place;
  DesignPrior prior;
  Subject::Effect effect;
  std::string nuisance;
};

std::vector<LaidScenario> laid_scenarios(std::string_view function, const Subjects& subjects, const DesignPrior& prior,
                                         const Scenarios& scenarios);

}  // namespace bartbvm::detail
