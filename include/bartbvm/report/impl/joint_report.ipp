// The body of joint_report.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/report/detail/evidence.hpp>
#include <bartbvm/report/detail/further_sections.hpp>
#include <bartbvm/report/detail/joint_sections.hpp>
#include <bartbvm/report/detail/protocol.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/joint_report.hpp>
#include <bartbvm/simulate/joint_simulate.hpp>
#include <bartbvm/solvers/familywise.hpp>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline void check_joint_report(std::string_view function, const JointEngine& engine,
                                              const std::vector<NamedJointDesign>& designs,
                                              const ReportOptions& options) {
  check_design_names(function, mapped(designs, &NamedJointDesign::name));
  for (const auto& [name, design] : designs)
    checked_rules(filled("{}: design \"{}\"", {function, name}), engine.space(), design);
  if (options.costs || options.accrual || options.cross_validation || !options.deviations.empty() ||
      !options.effects.empty())
    refuse(function,
           "costs, accrual, cross_validation, deviations and effects must be left out: they are for one effect");
  check_count(function, "points", options.points, 8, 1 << 22);
  check_threads(function, options.threads);
  for (std::size_t i = 0; i < options.checks.size(); ++i) {
    const Check& check = options.checks[i].check;
    if (!for_any(designs, [&](const NamedJointDesign& named) { return check.joint_design == named.design; }))
      refuse(function, element("checks", i) + " must be for one of the report's designs");
    if (check.engine != engine.kind || (engine.emulated() != nullptr && check.table_mark != engine.emulated()->mark()))
      refuse(function, element("checks", i) + " must be of the report's engine, and is of another");
  }
}

BARTBVM_SET_UP inline void complete(FurtherInputs& further, const JointEngine& engine,
                                    const std::vector<NamedJointDesign>& designs) {
  const JointSpace& space = engine.space();
  further.under = [&](const EitherEngine& other) { return subjects_under(further, other.joint, designs); };
  further.hypotheses = mapped(designs, [&](const NamedJointDesign& named) {
    return hypothesis_of(designs_of_effects(named.design, space.effects)[0]);
  });
  further.effects = space.effects;
  further.estimates = [&](std::size_t d, const DesignPrior& prior, const SimulateOptions& options) {
    return simulate_jointly(*engine.model, designs[d].design, prior, options).full_estimates;
  };
  further.draw_examples = [&](ReportPage& page, std::size_t d) {
    const JointRules rules(designs[d].design, space.effects);
    const JointPoints points(further.function, further.prior, space, {}, ChosenBy::user);
    const JointSource source{further.function, *engine.model, rules, points,
                             seed_for(Purpose::trials, further.options.seed)};
    for (const std::uint64_t trial : {0U, 1U})
      joint_example_plot(page, source, designs[d].name, d + 1, trial, further.units);
  };
}

BARTBVM_SET_UP inline void protocol_section(ReportPage& page, const JointSpace& space,
                                            const std::vector<StudiedJointDesign>& studied,
                                            const FurtherInputs& further, const ScenarioTable& scenarios) {
  const Timing* const timing = space.all.timing.get();
  Units of_looks = further.of_model();
  if (timing != nullptr && timing->calendar.size_counts == Unit::events) of_looks.size += " in the control arm";
  const char* const all_arms = !space.arms_can_leave() ? ""
                               : timing == nullptr     ? " Sizes count all arms, as if none left."
                               : timing->calendar.size_counts == Unit::outcomes
                                   ? " Sizes and the limit on enrolment count all arms, as if none left."
                                   : " The limit on enrolment counts all arms, as if none left.";
  page.heading(studied.size() == 1 ? "The design in brief" : "The designs in brief");
  for (const auto& [name, result, error] : studied) {
    page.named_paragraph(
        name, rules_in_words(result.design, space.effects, of_looks) + dates_in_words(timing, of_looks) + all_arms);
    const MainFigures main{error ? std::optional(Estimate{error->value, error->error}) : std::nullopt,
                           result.any_success,
                           result.timeline ? course_in_words(*result.timeline, *timing, further.units)
                                           : size_in_words(result.expected_size, further.units),
                           !result.warnings.empty() || (error && !error->warnings.empty()), true};
    page.paragraph("{}", {figures_in_words(name, main, scenarios, further.quoted_scenarios())});
  }
}

BARTBVM_SET_UP BARTBVM_INLINE Report joint_report(const std::filesystem::path* path, const JointEngine& engine,
                                                  const DesignPrior& prior,
                                                  const std::vector<NamedJointDesign>& designs,
                                                  const ReportOptions& options) {
  const std::string_view function = path != nullptr ? "write_report" : "make_report";
  check_joint_report(function, engine, designs, options);
  const JointSpace& space = engine.space();
  const JointEvaluateOptions tables{.points = options.points, .seed = options.seed, .threads = options.threads};
  const auto fine = engine.prepare(function, prior, {tables});
  const auto rough = engine.prepare(
      function, prior, {{.points = 512, .paths = 16'384, .seed = options.seed, .threads = options.threads}, {}, true});

  ReportPage page;
  std::vector<StudiedJointDesign> studied;
  for (const auto& [name, design] : designs) {
    StudiedJointDesign& own =
        studied.emplace_back(StudiedJointDesign{name, fine->evaluate({design, space.effects}), {}});
    own.result.design = design;
    for (const Warning& warning : own.result.warnings) page.warn(name, warning.message);
    try {
      own.error = familywise_error(engine, design, prior, {.threads = options.threads});
      for (const Warning& warning : own.error->warnings) page.warn(name + ", type I error", warning.message);
    } catch (const OutOfReach& error) {
      page.warn(name, filled("the type I error is not available: {}", {error.cause()}));
    }
  }
  FurtherInputs further{function,
                        prior,
                        options,
                        {space.all, options.names},
                        subjects_of(function, engine, designs, {.threads = options.threads})};
  if (space.all.timing) further.units.size = further.units.enrolled;  // as every expected size here counts
  complete(further, engine, designs);
  const ScenarioTable scenarios = further.scenarios();
  protocol_section(page, space, studied, further, scenarios);
  joint_comparison(page, space, studied);
  joint_model_section(page, engine, prior, options);
  joint_design_sections(page, function, space, *rough, studied, further.units);
  further_sections(page, further, scenarios);
  if (engine.emulated() != nullptr || !options.checks.empty()) {
    page.heading("Checks by simulation");
    simulation_checks(page, options.checks, *studied[0].result.scenario_values, engine.kind);
  }
  joint_settings_section(page, engine, tables);
  Report report = page.finish(
      options.title, filled("Operating characteristics of {} Bayesian design{} with {} effect{}, {} by bartbvm {}.",
                            {designs.size(), designs.size() == 1 ? "" : "s", space.count(),
                             space.count() == 1 ? "" : "s", worked_out(engine.kind), version}));
  if (path != nullptr) write_atomically(function, *path, report.html);
  return report;
}

}  // namespace bartbvm::detail
