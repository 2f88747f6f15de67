// The sections of a report on designs for several effects.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/joint_figures.hpp>
#include <bartbvm/design/detail/joint_words.hpp>
#include <bartbvm/emulator/detail/joint_state.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/engine/detail/simulated_scenario.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/evidence.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/settings.hpp>
#include <bartbvm/report/detail/units.hpp>
#include <bartbvm/solvers/detail/familywise_words.hpp>
#include <bartbvm/solvers/detail/size_ladder.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct StudiedJointDesign {
  std::string name;
  JointEvaluation result;
  std::optional<FamilywiseError> error;  // absent if the effects cannot be set to their margins
};

inline const char* size_label(const JointSpace& space) {
  const Unit unit = space.all.timing ? space.all.timing->calendar.size_counts : Unit::outcomes;
  return unit == Unit::time ? "Date" : unit == Unit::events ? "Events in the control arm" : "Size, over all arms";
}

inline void figure_cell(ReportPage& page, const JointEvaluation& result, const AnyJointFigure& figure,
                        int decimals = 4) {
  const std::optional<double> value = figure(result);
  const Interval ends = result.interval(figure);
  page.cell("{}", {figure_text(*value, decimals)});
  page.beneath("{} to {}", {figure_text(ends.lower, decimals), figure_text(ends.upper, decimals)});
}

BARTBVM_SET_UP inline void joint_comparison(ReportPage& page, const JointSpace& space,
                                            const std::vector<StudiedJointDesign>& designs) {
  page.heading("The designs compared");
  page.table(1, "Operating characteristics under the design prior, each with its 95% interval. Arm 0 is the control.{}",
             {space.all.timing ? " Durations are in " + time_unit(space.all.timing->calendar) + '.' : ""});
  page.cell("");
  for (const StudiedJointDesign& studied : designs) page.cell("{}", {studied.name});
  page.end_row();
  page.cell("Largest size");
  for (const StudiedJointDesign& studied : designs) page.cell("{}", {studied.result.sizes.back()});
  page.end_row();
  page.cell("Familywise type I error, at its worst");
  TidyCsv csv("", "design,figure,value,se,lower,upper");
  for (const auto& [name, result, error] : designs) {
    page.cell("{}", {error ? figure_text(error->value) : "not available"});
    if (!error) continue;
    page.beneath("{p} to {p}", {error->interval.lower, error->interval.upper});
    csv.row(
        {name, "familywise type I error", error->value, error->error, error->interval.lower, error->interval.upper});
  }
  page.end_row();
  // The design that is most often cut short has every figure that any has.
  const JointEvaluation* fullest = &designs[0].result;
  for (const StudiedJointDesign& studied : designs) {
    if (overall_figures(studied.result).size() > overall_figures(*fullest).size()) fullest = &studied.result;
  }
  for (const auto& [label, figure, decimals] : overall_figures(*fullest)) {
    page.cell("{}{}", {std::string(1, static_cast<char>(label[0] - 'a' + 'A')), label.substr(1)});
    for (const auto& [name, result, error] : designs) {
      figure_cell(page, result, figure, decimals);
      const Interval ends = result.interval(figure);
      csv.row({name, label, *figure(result), result.error(figure), ends.lower, ends.upper});
    }
    page.end_row();
  }
  page.note(
      "The familywise error is the chance of any false claim. The type I error is its worst over the true effects, "
      "with the other parameters from the design prior and with non-binding futility ignored.{}",
      {space.one_effect_an_arm() ? " The best arm wins if it has the greatest true effect, and is chosen and claimed."
                                 : ""});
  page.file("comparison.csv", csv.contents());
}

BARTBVM_SET_UP inline void effects_table(ReportPage& page, const JointEvaluation& result) {
  using E = EffectCharacteristics;
  const std::size_t looks = result.sizes.size();
  page.table(1, "What becomes of each effect, with 95% intervals.{}",
             {result.best_wins ? " The chosen one has the highest posterior probability among the first claims, or "
                                 "else among those that reach the last look."
                               : ""});
  page.cells({"Effect", "Hypothesis true", "Claimed", "Claimed falsely", "Dropped"});
  if (result.best_wins) page.cell("Chosen");
  page.end_row();
  for (std::size_t j = 0; j < result.effects.size(); ++j) {
    page.cell("{}", {result.effects[j].name});
    page.cell("{p}", {result.effects[j].hypothesis_true});
    for (const AnyJointFigure& figure :
         {of_effect(j, &E::assurance), of_effect(j, &E::false_success), of_effect(j, &E::dropped, looks)})
      figure_cell(page, result, figure);
    if (result.best_wins) figure_cell(page, result, of_effect(j, &E::chosen));
    page.end_row();
  }
}

BARTBVM_SET_UP inline void looks_table(ReportPage& page, const JointSpace& space, const JointEvaluation& result) {
  page.table(0, "How the trial stands by each look.");
  page.cells({"Look", size_label(space)});
  if (result.timeline) page.cell("Expected date, in {}", {time_unit(space.all.timing->calendar)});
  page.end_row({"Some effect has been claimed", "It has ended for futility"});
  for (std::size_t k = 0; k < result.sizes.size(); ++k) {
    page.cells({k + 1, result.sizes[k]});
    if (result.timeline) page.cell("{1}", {result.timeline->look_times[k].mean});
    figure_cell(page, result, of_trial(&JointCharacteristics::success, k + 1));
    figure_cell(page, result, of_trial(&JointCharacteristics::futility, k + 1));
    page.end_row();
  }
}

BARTBVM_SET_UP inline void effects_plot(ReportPage& page, const JointSpace& space, const StudiedJointDesign& studied,
                                        std::size_t number, bool claims) {
  const JointEvaluation& result = studied.result;
  const auto by_look = claims ? &EffectCharacteristics::success : &EffectCharacteristics::dropped;
  if (!claims && for_all(result.effects, [&](const EffectCharacteristics& own) { return sum_of(own.dropped) == 0; }))
    return;
  const char* fate = claims ? "claimed" : "dropped";
  Chart chart{.title = filled("{}: {} by each look", {studied.name, fate}),
              .x_label = size_label(space),
              .y_label = "Cumulative probability",
              .x = {0, 1.0 * result.sizes.back()},
              .y = {0, 1},
              .whole_x = true};
  for (std::size_t j = 0; j < result.effects.size(); ++j) {
    chart.begin(Chart::Kind::curve, j, "{}", {result.effects[j].name});
    for (std::size_t k = 0; k < result.sizes.size(); ++k)
      chart.add({.x = 1.0 * result.sizes[k], .y = *of_effect(j, by_look, k + 1)(result), .marked = true});
  }
  page.figure(filled("{}-{}.svg", {fate, number}), chart_svg(chart),
              "The chance that each effect has been {} by each look, under the design prior.", {fate});
}

// From half the design's size to one and a half times it.
BARTBVM_SET_UP inline void power_plot(ReportPage& page, std::string_view function, const JointSpace& space,
                                      const JointScenario& rough, const StudiedJointDesign& studied, std::size_t number,
                                      TidyCsv& csv) {
  JointDesign design = studied.result.design;
  const int planned = design.sizes.back();
  const SizeLadder ladder(function, space, design.sizes, {.largest = std::numeric_limits<int>::max()});
  std::vector<JointCharacteristics> results;
  for (int tenths = 5; tenths <= 15; tenths += 2) {
    design.sizes = ladder.sizes_at(
        static_cast<int>(std::clamp<double>(0.1 * tenths * planned / ladder.step, ladder.lowest, ladder.highest)));
    if (!results.empty() && results.back().sizes == design.sizes) continue;
    try {
      results.push_back(rough.estimate(checked_rules(function, space, design)));
    } catch (const SizeOutOfReach&) {
      continue;
    }
    const JointCharacteristics& own = results.back();
    csv.row({studied.name, own.sizes.back(), own.any_success, own.all_success, own.best_wins.value_or(no_value)});
  }
  Chart chart{.title = filled("{}: success against the size", {studied.name}),
              .x_label = size_label(space),
              .y_label = "Probability",
              .y = {0, 1},
              .whole_x = true,
              .x_guides = {1.0 * planned}};
  for (const auto& [label, figure, decimals] : overall_figures(studied.result)) {
    if (chart.series.size() == (studied.result.best_wins ? 3 : 2)) break;
    chart.begin(Chart::Kind::curve, chart.series.size(), "{}", {label});
    for (const JointCharacteristics& own : results) chart.add({1.0 * own.sizes.back(), *figure(own)});
  }
  page.figure(filled("size-{}.svg", {number}), chart_svg(chart),
              "The same rules at other sizes, with the looks in the same shares. The grey line is the design's. The "
              "curves are good to about 0.01, and have not been checked for warnings.");
}

BARTBVM_SET_UP inline void joint_design_sections(ReportPage& page, std::string_view function, const JointSpace& space,
                                                 const JointScenario& rough,
                                                 const std::vector<StudiedJointDesign>& designs, const Units& units) {
  TidyCsv by_effect("", "design,effect,look,size,claimed,dropped");
  TidyCsv by_size("", "design,size,any_success,all_success,best_wins");
  std::size_t number = 0;
  for (const StudiedJointDesign& studied : designs) {
    const JointEvaluation& result = studied.result;
    page.heading("{}", {studied.name});
    page.paragraph("{}", {describe(result.design.claim)});
    page.table(1, "The rules at each look, on posterior probabilities. Success is judged first, then futility{}.",
               {result.design.keep.empty() ? "" : ", and then the arms are ranked by that probability"});
    page.cell("Look");
    for (std::size_t k = 0; k < result.sizes.size(); ++k) page.cell("{}", {k + 1});
    page.end_row();
    for (const std::vector<std::string>& row : rule_rows(result.design, units.ratio)) {
      for (const std::string& cell : row) page.cell("{}", {cell});
      page.end_row();
    }
    if (studied.error)
      page.paragraph("The familywise type I error is {p}. It is at its worst with {}.",
                     {studied.error->value, describe(studied.error->worst)});
    effects_table(page, result);
    looks_table(page, space, result);
    ++number;
    for (const bool claims : {true, false}) {
      if (result.sizes.size() > 1) effects_plot(page, space, studied, number, claims);
    }
    power_plot(page, function, space, rough, studied, number, by_size);
    for (const EffectCharacteristics& effect : result.effects) {
      for (std::size_t k = 0; k < result.sizes.size(); ++k)
        by_effect.row({studied.name, effect.name, k + 1, result.sizes[k], effect.success[k], effect.dropped[k]});
    }
  }
  page.file("effects.csv", by_effect.contents());
  page.file("sizes.csv", by_size.contents());
}

// Each effect's posterior probability in one trial, on the z scale, against the first effect's thresholds.
BARTBVM_SET_UP inline void joint_example_plot(ReportPage& page, const JointSource& source, const std::string& name,
                                              std::size_t number, std::uint64_t trial, const Units& units) {
  const JointSpace& space = source.model.space;
  const JointRules& rules = source.rules;
  JointRunner runner(source);
  runner.run(trial);
  Chart chart{.title = filled("{}: example trial {}", {name, trial + 1}),
              .x_label = size_label(space),
              .y_label = "Posterior probability, as a z value",
              .x = {0, 1.03 * rules.sizes.back()},
              .whole_x = true};
  for (const bool success : {true, false}) {
    chart.begin(Chart::Kind::regions, success ? 0 : 1, success ? "passes" : "futile");
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      const double bound = (success ? rules.success : rules.futility)[k * rules.effects()];
      if (std::isfinite(bound))
        chart.add(
            {1.0 * rules.sizes[k], bound, false, success ? Interval{bound, infinity} : Interval{-infinity, bound}});
      cover(chart.y, bound + (success ? 0.5 : -0.5));
    }
    if (chart.series.back().points.empty()) chart.series.pop_back();
  }
  for (std::size_t j = 0; j < rules.effects(); ++j) {
    chart.begin(Chart::Kind::curve, j + 2, "{}: true {} {}",
                {space.effects[j], units.name(), significant(units.shown(runner.effects[j]), 3)});
    for (std::size_t k = 0; k <= runner.ending.last && has(runner.ending.looks[k].open, j); ++k)
      chart.add({.x = 1.0 * rules.sizes[k], .y = runner.levels[k * rules.effects() + j], .marked = true});
  }
  page.figure(filled("examples-{}-{}.svg", {number, trial + 1}), chart_svg(chart),
              "A trial from the design prior, against the thresholds of {}. A curve ends where its effect is settled.",
              {space.effects[0]});
}

BARTBVM_SET_UP inline void joint_model_section(ReportPage& page, const JointEngine& engine, const DesignPrior& prior,
                                               const ReportOptions& options) {
  const std::string& model =
      engine.emulated() != nullptr ? engine.emulated()->table().model : engine.space().all.description;
  page.heading("Model and design prior");
  if (!options.model.empty()) page.paragraph("{}", {options.model});
  if (!model.empty()) page.paragraph("{}", {model});
  page.paragraph("The effects are {}. Analysis: {}.", {joined(engine.space().effects), engine.model->analysis});
  design_prior_table(page, prior);
}

BARTBVM_SET_UP inline void joint_settings_section(ReportPage& page, const JointEngine& engine,
                                                  const JointEvaluateOptions& options) {
  const JointState* const state = engine.emulated();
  page.heading("Method and settings");
  page.paragraph(
      "{}", {state == nullptr
                 ? simulation_in_words
                 : "Trials were simulated and analysed at a set of training points. The law of each effect's posterior "
                   "probability was regressed on the parameters, as in Golchi and Hagar's BART-BvM method, and so were "
                   "the effects' correlations. The design's rules were then applied to scrambled Sobol paths from that "
                   "joint law."});
  TidyCsv csv("", "setting,value");
  const Setting setting = settings_table(page, csv, engine.kind);
  if (state == nullptr) {
    const SimulatorOptions& own = static_cast<const JointSimulatorEngine&>(engine).options;
    setting("Largest standard error of a probability in a table", own.precision);
    setting("Simulation seed", own.seed);
  } else {
    for (std::size_t e = 0; e < state->emulators.size(); ++e) {
      setting("Training for", joined(state->effects_of(e)));
      training_settings(state->emulators[e], setting);
    }
    setting("Points of the design prior", options.points);
    setting("Paths", options.paths);
    setting("Integration seed", options.seed);
  }
  page.file("settings.csv", csv.contents());
}

}  // namespace bartbvm::detail
