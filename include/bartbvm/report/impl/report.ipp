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
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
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

BARTBVM_SET_UP inline Report build_report(const ReportInputs& in) {
  check_report_inputs(in);
  const PreparedPrior prepared = in.for_tables(std::nullopt);
  const std::vector<StudiedDesign> studied = study_designs(in, prepared);
  std::vector<Design> curved = mapped(in.designs, &NamedDesign::design);
  for (const Design& single : single_looks(in, in.designs[0].design)) curved.push_back(single);
  const std::vector<double> effects = curve_effects(in, prepared, studied);
  const std::vector<PowerCurve> curves = report_curves(in, effects, curved);

  ReportPage page;
  comparison_section(page, in, studied);
  timeline_section(page, in, prepared, studied);
  model_section(page, in, prepared);
  design_sections(page, in, studied, curves);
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
