// The bodies of report.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/files/detail/links.hpp>
#include <bartbvm/files/detail/platform.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/report/detail/comparison.hpp>
#include <bartbvm/report/detail/curves.hpp>
#include <bartbvm/report/detail/designs.hpp>
#include <bartbvm/report/detail/evidence.hpp>
#include <bartbvm/report/detail/further_sections.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/protocol.hpp>
#include <bartbvm/report/detail/settings.hpp>
#include <bartbvm/report/detail/sizes.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/detail/timeline.hpp>
#include <bartbvm/report/report.hpp>
#include <bartbvm/report/report_options.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace bartbvm {

namespace detail {

BARTBVM_SET_UP inline void complete(FurtherInputs& further, const ReportInputs& in,
                                    const std::vector<StudiedDesign>& studied) {
  further.under = [&](const EitherEngine& other) { return subjects_under(further, other.single, in.designs); };
  further.hypotheses = mapped(in.designs, [](const NamedDesign& named) { return hypothesis_of(named.design); });
  const std::optional<TrialModel> model = in.engine.trial_model();
  if (!model) return;
  further.estimates = [&in, model](std::size_t d, const DesignPrior& prior, const SimulateOptions& options) {
    return Estimates{run_simulation({in.function, *model, in.designs[d].design, prior, options}).full_estimate};
  };
  further.draw_examples = [&, model](ReportPage& page, std::size_t d) {
    const auto& [name, design] = in.designs[d];
    if (studied[d].bounds.looks.empty()) return;
    SimulateOptions options = further.simulation(example_count);
    options.examples = example_count;
    const Simulation run = run_simulation({in.function, *model, design, in.prior, options});
    page.figure(
        filled("examples-{}.svg", {d + 1}),
        bounds_svg(name + ": example trials", studied[d].bounds, null_effects(design), further.units, run.examples),
        "The first {} trials from the design prior, against the typical bounds. A trial's own bounds move with its "
        "posterior sd.",
        {example_count});
  };
}

BARTBVM_SET_UP inline void protocol_section(ReportPage& page, const ReportInputs& in,
                                            const std::vector<StudiedDesign>& studied, const FurtherInputs& further,
                                            const ScenarioTable& scenarios) {
  page.heading(studied.size() == 1 ? "The design in brief" : "The designs in brief");
  for (std::size_t d = 0; d < studied.size(); ++d) {
    const auto& [name, design] = in.designs[d];
    const Evaluation& result = studied[d].result;
    const Evaluation& null = studied[d].null;
    page.named_paragraph(
        name, rules_in_words(design, studied[d].bounds, further.units) + dates_in_words(in.timing(), further.units));
    if (is_missing(result)) continue;
    const MainFigures main{is_missing(null)
                               ? std::nullopt
                               : std::optional(Estimate{null.assurance, null.error(&Characteristics::assurance)}),
                           result.assurance, course_in_words(result, in.timing(), in.options.accrual, further.units),
                           !result.warnings.empty() || !null.warnings.empty()};
    page.paragraph("{}", {figures_in_words(name, main, scenarios, further.quoted_scenarios())});
  }
}

BARTBVM_SET_UP inline Report build_report(const ReportInputs& in) {
  check_report_inputs(in);
  const PreparedPrior prepared = in.for_tables(std::nullopt);
  const std::vector<StudiedDesign> studied = study_designs(in, prepared);
  std::vector<Design> curved = mapped(in.designs, &NamedDesign::design);
  for (const Design& single : single_looks(in, in.designs[0].design)) curved.push_back(single);
  const std::vector<double> effects = curve_effects(in, prepared, studied);
  const std::vector<PowerCurve> curves = report_curves(in, effects, curved);

  FurtherInputs further{in.function, in.prior, in.options, in.units(),
                        subjects_of(in.function, in.engine, in.designs, {in.options.accrual, in.options.threads})};
  complete(further, in, studied);
  const ScenarioTable scenarios = further.scenarios();

  ReportPage page;
  protocol_section(page, in, studied, further, scenarios);
  comparison_section(page, in, studied);
  timeline_section(page, in, prepared, studied);
  model_section(page, in, prepared);
  design_sections(page, in, studied, curves);
  further_sections(page, further, scenarios);
  page.heading("Sample size");
  assurance_by_size(page, in, prepared);
  power_by_size(page, in, curved, curves);
  checks_section(page, in, prepared);
  settings_section(page, in, effects);
  return page.finish(in.options.title, filled("Operating characteristics of {} Bayesian design{}, {} by bartbvm {}.",
                                              {in.designs.size(), in.designs.size() == 1 ? "" : "s",
                                               worked_out(in.engine.kind), version}));
}

}  // namespace detail

BARTBVM_INLINE Report make_report(const AnyEngine& engine, const DesignPrior& prior,
                                  const std::vector<NamedDesign>& designs, const ReportOptions& options) {
  return detail::build_report({"make_report", state_of(engine), prior, designs, options});
}

BARTBVM_INLINE Report write_report(const std::filesystem::path& path, const AnyEngine& engine, const DesignPrior& prior,
                                   const std::vector<NamedDesign>& designs, const ReportOptions& options) {
  Report report = detail::build_report({"write_report", state_of(engine), prior, designs, options});
  detail::write_atomically("write_report", path, report.html);
  return report;
}

BARTBVM_INLINE void write_report_files(const std::filesystem::path& folder, const Report& report) {
  const std::error_code error = detail::make_folders(folder);
  if (error) detail::fail("write_report_files", "cannot make " + detail::path_text(folder) + ": " + error.message());
  for (const auto& [name, contents] : report.files)
    detail::write_atomically("write_report_files", folder / name, contents);
}

BARTBVM_INLINE const std::string& Report::file(std::string_view name) const {
  const std::vector<std::string> names = detail::mapped(files, &ReportFile::name);
  if (!detail::is_in(names, name))
    detail::reject("Report::file", "name", name, "must be one of " + detail::joined(names));
  return files[detail::place_in(names, name)].contents;
}

}  // namespace bartbvm
