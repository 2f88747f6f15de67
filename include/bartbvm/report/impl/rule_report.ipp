// The body of rule_report.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/report/detail/evidence.hpp>
#include <bartbvm/report/detail/further_sections.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/detail/protocol.hpp>
#include <bartbvm/report/detail/settings.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/rule_report.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

struct StudiedRule {
  const NamedRule* named;
  Simulation result;
  ScenarioRow null;  // it has only the type I error

  // A Goldilocks rule's sizes count those enrolled, whatever the model's do.
  Units units(Units usual) const {
    if (std::holds_alternative<Goldilocks>(state_of(named->rule))) usual.size = usual.enrolled;
    return usual;
  }
};

BARTBVM_SET_UP inline void protocol_section(ReportPage& page, const std::vector<StudiedRule>& studied,
                                            const FurtherInputs& in, const ScenarioTable& scenarios) {
  page.heading(studied.size() == 1 ? "The design in brief" : "The designs in brief");
  for (const StudiedRule& own : studied) {
    const auto& [name, rule] = *own.named;
    const Simulation& result = own.result;
    const Timing* const timing = in.subjects.space.timing.get();
    if (const auto* design = std::get_if<Design>(&state_of(rule))) {
      page.named_paragraph(name, rules_in_words(*design, {}, in.units) + dates_in_words(timing, in.units));
    } else if (const auto* goldilocks = std::get_if<Goldilocks>(&state_of(rule))) {
      page.named_paragraph(name, rules_in_words(*goldilocks, in.units) +
                                     (timing->calendar.dates.least_follow_up > 0
                                          ? filled(" Follow-up ends {} {} after the last entry.",
                                                   {timing->calendar.dates.least_follow_up, in.units.time_or_units()})
                                          : ""));
    } else {
      page.named_paragraph(name, filled("The trial sets out to show that {}. It chooses its analyses as it goes, up to "
                                        "{} of them, by a policy {}.{}",
                                        {hypothesis_in_words(hypothesis_of(rule), in.units), result.sizes.size(),
                                         in.options.model.empty() ? "that this report does not describe"
                                                                  : "that is described with the model",
                                         dates_in_words(timing, in.units)}));
    }
    const MainFigures main{own.null.type_one_error, result.assurance,
                           course_in_words(result, timing, in.options.accrual, in.units),
                           !result.warnings.empty() || !own.null.warnings.empty()};
    page.paragraph("{}", {figures_in_words(name, main, scenarios, in.quoted_scenarios())});
  }
}

BARTBVM_SET_UP inline void rule_comparison(ReportPage& page, const std::vector<StudiedRule>& studied,
                                           const FurtherInputs& in) {
  std::vector<NamedFigure> figures = overall_figures();
  if (const auto& costs = in.options.costs)
    figures.push_back({"expected cost", [&](const Characteristics& c) { return c.expected_cost(*costs); }, 2});
  TidyCsv csv("design,", figure_columns);
  page.heading("Operating characteristics");
  page.table(
      1, "Under the design prior, with Monte Carlo standard errors. A Goldilocks rule's size counts those enrolled.{}",
      {in.units.time.empty() ? "" : " Durations are in " + in.units.time + '.'});
  page.cell("");
  for (const StudiedRule& own : studied) page.cell("{}", {own.named->name});
  page.end_row();
  page.cell("Type I error");
  for (const StudiedRule& own : studied) {
    estimate_cell(page, own.null.type_one_error, "{p}");
    csv.key({own.named->name});
    if (const auto& error = own.null.type_one_error)
      csv.row({"type I error", "", "", error->value, error->error, "", "", csv_flag(!own.null.warnings.empty())});
    figure_rows(csv, own.result);
  }
  page.end_row();
  for (const NamedFigure& named : figures) {
    if (!for_any(studied, [&](const StudiedRule& own) { return named.figure(own.result).has_value(); })) continue;
    page.cell("{}{}", {std::string(1, static_cast<char>(named.name[0] - 'a' + 'A')), named.name.substr(1)});
    for (const StudiedRule& own : studied)
      estimate_cell(page,
                    named.figure(own.result) ? std::optional(estimate_of(own.result, named.figure)) : std::nullopt,
                    named.decimals == 4 ? "{p}" : "{1}");
    page.end_row();
  }
  page.file("comparison.csv", csv.contents());
}

BARTBVM_SET_UP inline void rule_looks_table(ReportPage& page, const StudiedRule& own, const Units& units) {
  const Simulation& result = own.result;
  const bool closes = result.timeline && !result.timeline->closed.empty();
  page.table(0, "{}, by look.{}",
             {own.named->name, closes ? " A success belongs to the look at which enrolment closed." : ""});
  page.cells(
      {"Look", units.sized(std::holds_alternative<OwnPolicy>(state_of(own.named->rule)) ? "Mean size" : "Size")});
  if (result.timeline) page.cell("{}", {units.timed("Expected date")});
  if (closes) page.cell("Enrolment closes");
  page.end_row({"Success by the look", "Futility by the look"});
  for (std::size_t k = 0; k < result.sizes.size() && result.sizes[k] > 0; ++k) {
    page.cells({k + 1, result.sizes[k]});
    if (result.timeline) page.cell("{1}", {result.timeline->look_times[k].mean});
    if (closes) page.cell("{p}", {result.timeline->closed[k]});
    for (const Decision decision : {Decision::success, Decision::futility})
      estimate_cell(page, estimate_of(own.result, cumulative_figure(decision, k)), "{p}");
    page.end_row();
  }
}

BARTBVM_SET_UP inline void complete(FurtherInputs& further, const SimulatorEngine& engine,
                                    const std::vector<NamedRule>& rules) {
  further.under = [&](const EitherEngine& other) { return subjects_under(further, other.single, rules); };
  further.hypotheses = mapped(rules, [](const NamedRule& named) { return hypothesis_of(named.rule); });
  further.estimates = [&](std::size_t d, const DesignPrior& prior, const SimulateOptions& options) {
    return Estimates{simulate_rule(further.function, engine.model, rules[d].rule, prior, options).full_estimate};
  };
  further.draw_examples = [&](ReportPage& page, std::size_t d) {
    SimulateOptions options = further.simulation(example_count);
    options.examples = example_count;
    const auto* goldilocks = std::get_if<Goldilocks>(&state_of(rules[d].rule));
    const std::string x_label =
        goldilocks != nullptr ? "Enrolled (" + further.units.enrolled + ')' : further.units.sized("Size");
    Chart chart{.title = rules[d].name + ": example trials",
                .x_label = x_label,
                .y_label = "Posterior probability, as a z value",
                .x = {0, 1},
                .whole_x = true};
    if (goldilocks != nullptr) chart.y_guides = {goldilocks->success.z()};
    add_example_trials(
        chart, simulate_rule(further.function, engine.model, rules[d].rule, further.prior, options).examples,
        further.units,
        [](const ExampleLook& look) { return std::clamp(normal_quantile(look.probability), -8.0, 8.0); });
    page.figure(filled("examples-{}.svg", {d + 1}), chart_svg(chart), "The first {} trials from the design prior.{}",
                {example_count, goldilocks != nullptr
                                    ? " The line is the threshold for success, which applies once follow-up has ended."
                                    : ""});
  };
}

BARTBVM_SET_UP inline void rule_settings(ReportPage& page, const SimulatorEngine& engine) {
  TidyCsv csv("", "setting,value");
  page.heading("Method and settings");
  page.paragraph("{}", {simulation_in_words});
  const Setting setting = settings_table(page, csv, engine.kind);
  setting("Largest standard error of a probability in a table", engine.options.precision);
  setting("Simulation seed", engine.options.seed);
  page.file("settings.csv", csv.contents());
}

BARTBVM_SET_UP BARTBVM_INLINE Report rule_report(const std::filesystem::path* path, const Engine& engine,
                                                 const DesignPrior& prior, const std::vector<NamedRule>& rules,
                                                 const ReportOptions& options) {
  const std::string_view function = path != nullptr ? "write_report" : "make_report";
  const SimulatorEngine& simulator = simulator_of(function, engine);
  check_design_names(function, mapped(rules, &NamedRule::name));
  if (!options.checks.empty() || options.cross_validation || !options.deviations.empty() || !options.effects.empty())
    refuse(function, "checks, cross_validation, deviations and effects must be left out: they are for Designs alone");
  if (options.costs) check_costs(function, *options.costs, engine.space().timing != nullptr);
  check_threads(function, options.threads);
  FurtherInputs further{function,
                        prior,
                        options,
                        {engine.space(), options.names},
                        subjects_of(function, engine, rules, {options.accrual, options.threads})};
  complete(further, simulator, rules);

  ReportPage page;
  std::vector<StudiedRule> studied;
  SimulateOptions settings = simulator.settings(std::nullopt);
  settings.precision = simulator.options.precision;
  for (const NamedRule& named : rules) {
    StudiedRule& own = studied.emplace_back(
        StudiedRule{&named, simulate_rule(function, simulator.model, named.rule, prior, settings), {}});
    try {
      further.subjects.all[studied.size() - 1].add_error(prior, own.null);
    } catch (const EffectOutOfReach& error) {
      page.warn(named.name + ", type I error", filled("not available: {}.", {error.cause()}));
    }
    for (const Warning& warning : own.result.warnings) page.warn(named.name, warning.message);
    for (const Warning& warning : own.null.warnings) page.warn(named.name + ", type I error", warning.message);
  }
  const Units of_model = further.of_model();
  const ScenarioTable scenarios = further.scenarios();
  protocol_section(page, studied, further, scenarios);
  rule_comparison(page, studied, further);
  for (const StudiedRule& own : studied) rule_looks_table(page, own, own.units(of_model));
  page.heading("Model and design prior");
  for (const std::string& words : {options.model, engine.space().description}) {
    if (!words.empty()) page.paragraph("{}", {words});
  }
  page.paragraph("Analysis: {}.", {engine.analysis()});
  design_prior_table(page, prior);
  // A table of several rules names the unit of size only if they share it.
  further.units = studied[0].units(of_model);
  if (for_any(studied, [&](const StudiedRule& own) { return own.units(of_model).size != further.units.size; }))
    further.units.size.clear();
  further_sections(page, further, scenarios);
  rule_settings(page, simulator);
  Report report =
      page.finish(options.title, filled("Operating characteristics of {} Bayesian design{}, simulated by bartbvm {}.",
                                        {rules.size(), rules.size() == 1 ? "" : "s", version}));
  if (path != nullptr) write_atomically(function, *path, report.html);
  return report;
}

}  // namespace bartbvm::detail
