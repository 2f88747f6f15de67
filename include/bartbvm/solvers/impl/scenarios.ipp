// The bodies of scenarios.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/solvers/detail/subjects.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline constexpr int most_scenarios = 2000;

BARTBVM_SET_UP inline LaidScenario laid_scenario(std::string_view function, const Subjects& subjects,
                                                 const std::vector<std::string>& effect_parameters,
                                                 const DesignPrior& prior, const NamedScenario& scenario) {
  const std::string where = std::string(function) + ": scenario " + text(scenario.name);
  LaidScenario made{scenario.name, {}, prior, scenario.effect, {}};
  check_names(where, "values", mapped(scenario.values, &NamedValue::name));
  for (const auto& [name, value] : scenario.values) {
    if (!is_in(subjects.space.names, name))
      reject(where, "the name of a parameter", name, "must be one of " + joined(subjects.space.names));
    check_finite(where, name, value);
    const bool sets_effect = is_in(effect_parameters, name);
    if (sets_effect && scenario.effect)
      refuse(where, name + " and the effect must not both be given, since the one sets the other");
    made.prior = made.prior.with(name, value);
    if (!sets_effect) made.nuisance += text(name) + text(value);
  }
  if (scenario.effect) check_finite(where, "effect", *scenario.effect);
  const BoundPrior matches(where, made.prior, subjects.space);
  return made;
}

BARTBVM_SET_UP BARTBVM_INLINE std::vector<LaidScenario> laid_scenarios(std::string_view function,
                                                                       const Subjects& subjects,
                                                                       const DesignPrior& prior,
                                                                       const Scenarios& scenarios) {
  const std::vector<GridAxis>& grid = scenarios.grid;
  check_names(function, "grid", mapped(grid, &GridAxis::name));
  long long cells = grid.empty() ? 0 : 1;
  for (std::size_t a = 0; a < grid.size(); ++a) {
    check_count(function, element("grid", a) + ".values.size()", std::ssize(grid[a].values), 1, most_scenarios);
    check_count(function, "the number of scenarios", cells *= std::ssize(grid[a].values), 1, most_scenarios);
  }
  check_count(function, "the number of scenarios", cells + std::ssize(scenarios.named) + std::ssize(scenarios.priors),
              1, most_scenarios);

  const std::vector<std::string> setters = subjects.effect_parameters(prior);
  auto all = mapped(scenarios.named,
                    [&](const NamedScenario& own) { return laid_scenario(function, subjects, setters, prior, own); });
  for (long long cell = 0; cell < cells; ++cell) {
    NamedScenario own;
    std::vector<double> place;
    long long stride = cells;
    for (const GridAxis& axis : grid) {
      const auto& [name, values] = axis;
      stride /= std::ssize(values);
      place.push_back(values[static_cast<std::size_t>(cell / stride) % values.size()]);
      own.name += (own.name.empty() ? "" : ", ") + name + " = " + significant(place.back(), 9);
      if (is_effect_axis(axis, subjects.space)) {
        own.effect = place.back();
      } else {
        own.values.push_back({name, place.back()});
      }
    }
    all.emplace_back(laid_scenario(function, subjects, setters, prior, own)).place = place;
  }
  for (const NamedPrior& own : scenarios.priors)
    all.emplace_back(laid_scenario(function, subjects, setters, own.prior, {own.name, {}, own.effect})).nuisance =
        own.name;
  check_names(function, "scenarios", mapped(all, &LaidScenario::name));
  return all;
}

BARTBVM_SET_UP BARTBVM_INLINE ScenarioTable scenario_table(std::string_view function, const Subjects& subjects,
                                                           const DesignPrior& prior, const Scenarios& scenarios) {
  if (subjects.all.empty()) reject(function, "designs.size()", 0, "must be at least 1");
  check_names(function, "designs", mapped(subjects.all, &Subject::name));
  const std::vector<LaidScenario> laid = laid_scenarios(function, subjects, prior, scenarios);
  ScenarioTable table{scenarios.grid};
  for (const Subject& subject : subjects.all) {
    std::vector<std::string> keys;
    std::vector<ScenarioRow> nulls;
    for (const LaidScenario& scenario : laid) {
      ScenarioRow& row = table.rows.emplace_back(ScenarioRow{subject.name, scenario.name, scenario.place});
      subject.add_figures(scenario.prior, scenario.effect, row);
      if (!is_in(keys, scenario.nuisance)) {
        keys.push_back(scenario.nuisance);
        try {
          // The scenario itself has just been run, so what the model refuses now is the margin.
          within_model(function, ChosenBy::library, [&] { subject.add_error(scenario.prior, nulls.emplace_back()); });
        } catch (const EffectOutOfReach&) {
          nulls.back() = {};
        }
      }
      const ScenarioRow& null = nulls[place_in(keys, scenario.nuisance)];
      row.type_one_error = null.type_one_error;
      merge_warnings(row.warnings, null.warnings);
    }
  }
  return table;
}

template <class AnyKindOfEngine, class Named>
ScenarioTable scenarios_for(const AnyKindOfEngine& engine, const std::vector<Named>& designs, const DesignPrior& prior,
                            const Scenarios& scenarios, const ScenarioOptions& options) {
  constexpr std::string_view function = "evaluate_scenarios";
  check_threads(function, options.threads);
  return scenario_table(function, subjects_of(function, engine, designs, options), prior, scenarios);
}

BARTBVM_INLINE ScenarioTable joint_scenarios(const JointEngine& engine, const std::vector<NamedJointDesign>& designs,
                                             const DesignPrior& prior, const Scenarios& scenarios,
                                             const ScenarioOptions& options) {
  return scenarios_for(engine, designs, prior, scenarios, options);
}

BARTBVM_INLINE ScenarioTable rule_scenarios(const Engine& engine, const std::vector<NamedRule>& rules,
                                            const DesignPrior& prior, const Scenarios& scenarios,
                                            const ScenarioOptions& options) {
  return scenarios_for(engine, rules, prior, scenarios, options);
}

}  // namespace detail

BARTBVM_INLINE ScenarioTable evaluate_scenarios(const AnyEngine& engine, const std::vector<NamedDesign>& designs,
                                                const DesignPrior& prior, const Scenarios& scenarios,
                                                const ScenarioOptions& options) {
  return detail::scenarios_for(state_of(engine), designs, prior, scenarios, options);
}

BARTBVM_INLINE const ScenarioRow& ScenarioTable::at(std::string_view design, std::string_view scenario) const {
  for (const ScenarioRow& row : rows) {
    if (row.design == design && row.scenario == scenario) return row;
  }
  detail::refuse("ScenarioTable::at", "there is no row for the design " + detail::text(design) + " in the scenario " +
                                          detail::text(scenario));
}

BARTBVM_SET_UP BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const ScenarioTable& table) {
  const auto cell = [](const std::optional<Estimate>& figure, int decimals) {
    return figure ? detail::figure_text(figure->value, decimals) + " (" + detail::fixed(figure->error, decimals) + ')'
                  : "-";
  };
  const bool timed = !table.rows.empty() && table.rows[0].duration;
  detail::TextTable lines;
  std::vector<Warning> warnings;
  for (const ScenarioRow& row : table.rows) {
    if (&row == table.rows.data() || row.design != (&row - 1)->design)
      lines.add({row.design, "type I error (se)", "power (se)", "size (se)", timed ? "duration (se)" : ""});
    lines.add({"  " + row.scenario + (row.warnings.empty() ? "" : " *"), cell(row.type_one_error, 4),
               cell(row.power, 4), cell(row.size, 1), timed ? cell(row.duration, 2) : ""});
    detail::merge_warnings(warnings, row.warnings);
  }
  for (const Warning& warning : warnings) out << "* At worst: " << warning.message << '\n';
  return out << lines;
}

}  // namespace bartbvm
