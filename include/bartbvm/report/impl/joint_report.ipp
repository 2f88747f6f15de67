// The body of joint_report.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/report/detail/evidence.hpp>
#include <bartbvm/report/detail/joint_sections.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/joint_report.hpp>
#include <bartbvm/solvers/familywise.hpp>

#include <cstddef>
#include <filesystem>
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
  joint_comparison(page, space, studied);
  joint_model_section(page, engine, prior, options);
  joint_design_sections(page, function, space, *rough, studied);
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
