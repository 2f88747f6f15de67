// What goes into a report, and what comes out.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/method/decision.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

struct NamedCheck {
  std::string name{};  // what was simulated: "D1", or "D1 with no effect"
  Check check{};
};

struct ReportOptions {
  std::string title = "Trial design report";
  std::string model{};  // the trial, its outcome and its effect, in your words
  std::optional<Costs> costs{};
  std::optional<Accrual> accrual{};
  std::vector<NamedCheck> checks{};  // each for one of the report's designs
  std::optional<CrossValidation> cross_validation{};
  std::vector<Deviations> deviations{};  // likewise
  std::vector<double> effects{};         // of the curves, increasing; left out, they span the designs' rise
  int points = 16384;                    // as in PrepareOptions, for the tables
  std::uint64_t seed = 0;
  int threads = 0;
};

struct ReportFile {
  std::string name{};  // "stopping-1.svg", "comparison.csv"
  std::string contents{};
};

struct Report {
  std::string html{};
  std::vector<std::string> warnings{};  // those at the top of the page
  std::vector<ReportFile> files{};      // each plot as SVG and each table as CSV

  const std::string& file(std::string_view name) const {
    std::string names;
    for (const ReportFile& each : files) {
      if (each.name == name) return each.contents;
      names.append(names.empty() ? "" : ", ").append(each.name);
    }
    detail::reject("Report::file", "name", name, "must be one of " + names);
  }
};

}  // namespace bartbvm
