// One self-contained page on a set of designs, with each of its plots and tables also as a file.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/report/report_options.hpp>

#include <filesystem>
#include <vector>

namespace bartbvm {

// A page that compares the designs under the design prior, and gives each one's rules, bounds and stopping curves.
// A design whose looks the engine cannot reach, or a type I error whose effect cannot be set, is marked as not
// available, with the reason among the warnings. Refuses fewer than 1 or more than 24 designs, an empty or repeated
// name, a design that is not valid, and checks, deviations or a cross-validation of another engine or design.
//   const Report report = make_report(emulator, prior, {{"One look", fixed}, {"Three looks", sequential}});
Report make_report(const AnyEngine& engine, const DesignPrior& prior, const std::vector<NamedDesign>& designs,
                   const ReportOptions& options = {});

// Writes the page of make_report, and returns the report. An earlier file is replaced only by a complete new one.
// Throws std::runtime_error if the file cannot be written.
Report write_report(const std::filesystem::path& path, const AnyEngine& engine, const DesignPrior& prior,
                    const std::vector<NamedDesign>& designs, const ReportOptions& options = {});

// Writes each plot and table into the folder, which is made if need be. Throws std::runtime_error if it cannot.
void write_report_files(const std::filesystem::path& folder, const Report& report);

}  // namespace bartbvm
