// The sections that reports on every kind of design share: scenarios, estimation and the prior's influence.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/prior/detail/same_effect.hpp>
#include <bartbvm/report/detail/influence_section.hpp>
#include <bartbvm/report/detail/scenario_section.hpp>
#include <bartbvm/report/report_options.hpp>
#include <bartbvm/simulate/detail/trial_counts.hpp>
#include <bartbvm/solvers/detail/subjects.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr int example_count = 4;

// One for each effect.
using Estimates = std::vector<std::optional<FullEstimate>>;

// What those sections need of one kind of design. It refers to its report's inputs.
struct FurtherInputs {
  std::string_view function;
  const DesignPrior& prior;
  const ReportOptions& options;
  Units units;  // its size is what an expected size counts
  Subjects subjects;
  std::function<Subjects(const EitherEngine&)> under{};  // the same designs, by another engine
  std::vector<Interval> hypotheses{};                    // of each design; for several effects, of its first
  std::vector<std::string> effects{};                    // their names, if there are several
  // Both are empty if the model cannot be simulated. The options hold the trials, the seed and any effect.
  std::function<Estimates(std::size_t design, const DesignPrior&, const SimulateOptions&)> estimates{};
  std::function<void(ReportPage&, std::size_t design)> draw_examples{};

  // Its size is what the model's own sizes count, which may be events where an expected size counts patients.
  Units of_model() const { return {subjects.space, options.names}; }

  ScenarioOptions scenario_options() const { return {options.accrual, options.threads}; }

  SimulateOptions simulation(std::int64_t trials) const {
    return {.trials = trials, .seed = options.seed, .threads = options.threads};
  }

  // Empty if none was asked for.
  ScenarioTable scenarios() const {
    const auto& [named, grid, priors] = options.scenarios;
    check_count(function, "estimation_trials", options.estimation_trials, 0, most_trials);
    return named.empty() && grid.empty() && priors.empty()
               ? ScenarioTable{}
               : scenario_table(function, subjects, prior, options.scenarios);
  }

  // For a scenario that the report adds, which a table must be able to tell from the user's own.
  std::string unused_name(std::string name) const {
    const auto& [named, grid, priors] = options.scenarios;
    while (is_in(mapped(named, &NamedScenario::name), name) || is_in(mapped(priors, &NamedPrior::name), name))
      name += " (the report's)";
    return name;
  }

  std::size_t quoted_scenarios() const { return std::min<std::size_t>(options.scenarios.named.size(), 3); }
};

inline void estimation_row(ReportPage& page, TidyCsv& csv, const std::optional<FullEstimate>& estimate,
                           std::int64_t trials) {
  if (!estimate) return page.end_row({"–", "–", "–", "–"});
  if (estimate->trials < trials) page.beneath("without {} trials that had no estimate", {trials - estimate->trials});
  const Estimate width = estimate->width;
  const auto small = [](const Estimate& own) { return own.error >= 1e-5 && own.error < 0.1 ? "{4}" : "{g}"; };
  estimate_cell(page, estimate->bias, small(estimate->bias));
  estimate_cell(page, estimate->mean_squared_error, small(estimate->mean_squared_error));
  estimate_cell(page, estimate->coverage, "{3}");
  estimate_cell(page, width, "{g}");
  page.end_row();
  csv.row({estimate->bias.value, estimate->bias.error, estimate->mean_squared_error.value,
           estimate->mean_squared_error.error, estimate->coverage.value, estimate->coverage.error, width.value,
           width.error});
}

BARTBVM_SET_UP inline void estimation_section(ReportPage& page, const FurtherInputs& in) {
  const std::int64_t trials = in.options.estimation_trials;
  if (trials == 0) return;
  if (!in.estimates)
    refuse(in.function, "estimation_trials must be 0: this emulator's model has no analysis to simulate");
  const std::vector<Subject>& designs = in.subjects.all;
  page.heading("Estimation");
  const Timing* const timing = in.subjects.space.timing.get();
  page.table(
      2 + (in.effects.empty() ? 0 : 1),
      "The posterior mean and the central 95% posterior interval at the analysis where {}, from {} simulated "
      "trials a row.{}",
      {!in.effects.empty()                          ? "each effect is settled"
       : timing != nullptr && timing->last_analysis ? "the trial stops, before those still in follow-up are analysed"
                                                    : "the trial ends",
       trials, in.units.shows_ratio() ? " They are of the log " + in.units.ratio + '.' : ""});
  page.cells({"Design", "Scenario"});
  if (!in.effects.empty()) page.cell("Effect");
  page.end_row({"Bias", "Mean squared error", "Coverage", "Width"});
  TidyCsv csv("design,scenario,effect,trials,",
              "bias,bias_se,mean_squared_error,mean_squared_error_se,coverage,coverage_se,width,width_se");
  std::vector<LaidScenario> asked;
  if (const auto& [named, grid, priors] = in.options.scenarios; !named.empty() || !priors.empty())
    asked = laid_scenarios(in.function, in.subjects, in.prior, {named, {}, priors});
  for (std::size_t d = 0; d < designs.size(); ++d) {
    const Interval hypothesis = in.hypotheses[d];
    std::vector<LaidScenario> scenarios{{in.unused_name("Design prior"), {}, in.prior, {}, {}}};
    for (const double margin : {hypothesis.lower, hypothesis.upper}) {
      if (std::isinf(margin) || !in.effects.empty()) continue;
      const char* which = std::isinf(hypothesis.upper - hypothesis.lower) ? ""
                          : margin == hypothesis.lower                    ? "lower "
                                                                          : "upper ";
      scenarios.push_back({in.unused_name(filled("At the {}margin", {which})), {}, in.prior, margin, {}});
    }
    for (const LaidScenario& own : asked) scenarios.push_back(own);
    for (const LaidScenario& scenario : scenarios) {
      SimulateOptions settings = in.simulation(trials);
      settings.effect = scenario.effect;
      settings.full_estimates = true;
      Estimates estimates;
      try {
        estimates = in.estimates(d, scenario.prior, settings);
      } catch (const EffectOutOfReach&) {
        continue;  // the warnings say that the margin cannot be reached
      }
      for (std::size_t j = 0; j < estimates.size(); ++j) {
        page.cells({&scenario == scenarios.data() && j == 0 ? designs[d].name : "", j == 0 ? scenario.name : ""});
        if (!in.effects.empty()) page.cell("{}", {in.effects[j]});
        csv.key({designs[d].name, scenario.name, in.effects.empty() ? "" : in.effects[j],
                 estimates[j] ? estimates[j]->trials : 0});
        estimation_row(page, csv, estimates[j], trials);
      }
    }
  }
  page.file("estimation.csv", csv.contents());
  for (std::size_t d = 0; d < designs.size(); ++d) in.draw_examples(page, d);
}

BARTBVM_SET_UP inline void sensitivity(ReportPage& page, const FurtherInputs& in) {
  const Scenarios scenarios{.named = in.options.scenarios.named,
                            .priors = {{in.unused_name("Design prior"), in.prior}}};
  std::vector<std::string> names{"As planned"};
  std::vector<ScenarioTable> tables{scenario_table(in.function, in.subjects, in.prior, scenarios)};
  std::vector<std::string> descriptions;
  for (const auto& [name, engine] : in.options.analyses) {
    if (name.empty() || is_in(names, name))
      reject(in.function, element("analyses", names.size() - 1) + ".name", name, "must not be empty or repeated");
    names.push_back(name);
    const Subjects other = in.under(engine);
    check_same_effect(in.function, "the analysis " + text(name), in.prior, in.subjects.space, other.space);
    tables.push_back(scenario_table(in.function, other, in.prior, scenarios));
    if (!other.space.description.empty()) descriptions.push_back(filled("“{}”: {}", {name, other.space.description}));
  }
  sensitivity_table(page, names, tables, scenarios.named.size() + 1, in.units);
  for (const std::string& words : descriptions) page.note("{}", {words});
}

BARTBVM_SET_UP inline void influence_section(ReportPage& page, const FurtherInputs& in) {
  const ReportOptions& options = in.options;
  if (!options.prior_influence && options.analyses.empty() && options.tipping_points.empty()) return;
  page.heading("The influence of the analysis prior");
  if (options.prior_influence) influence_paragraphs(page, *options.prior_influence, in.hypotheses[0], in.of_model());
  for (const TippingPoint& tipping : options.tipping_points) page.paragraph("{}", {describe(tipping)});
  if (options.prior_influence) influence_plot(page, *options.prior_influence, in.of_model());
  TidyCsv csv("", "setting,figure,value,probability");
  for (std::size_t i = 0; i < options.tipping_points.size(); ++i)
    tipping_plot(page, options.tipping_points[i], i + 1, csv);
  if (!options.tipping_points.empty()) page.file("tipping.csv", csv.contents());
  if (!options.analyses.empty()) sensitivity(page, in);
}

inline void further_sections(ReportPage& page, const FurtherInputs& in, const ScenarioTable& scenarios) {
  scenario_section(page, scenarios, in.options.scenarios, in.subjects.space, in.units, !in.effects.empty());
  estimation_section(page, in);
  influence_section(page, in);
}

template <class AnyKindOfEngine, class Named>
Subjects subjects_under(const FurtherInputs& in, const std::function<AnyKindOfEngine()>& make,
                        const std::vector<Named>& designs) {
  if (!make) refuse(in.function, "each of the analyses must be an engine for as many effects as the report's");
  const auto engine = std::make_shared<const AnyKindOfEngine>(make());
  Subjects subjects = subjects_of(in.function, state_of(*engine), designs, in.scenario_options());
  subjects.engine = engine;
  return subjects;
}

}  // namespace bartbvm::detail
