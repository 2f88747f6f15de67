// What goes into a report, and what comes out.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/diagnostics/prior_influence.hpp>
#include <bartbvm/diagnostics/tipping_point.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

// A result of check(), with the name that it has on the page.
struct NamedCheck {
  std::string name{};  // what was simulated: "D1", or "D1 with no effect"
  Check check{};
};

// What a report calls things. A ready-made model and a calendar give their own, and these replace them.
struct ReportNames {
  std::string size{};      // what a size counts, such as "patients"
  std::string time{};      // the unit, such as "weeks"
  std::string effect{};    // such as "gain in walking distance"
  bool logarithm = false;  // the model's effect is the logarithm of that, which the report then shows
};

namespace detail {

// An engine for one effect or for several. Each function is empty unless the engine may be of its kind.
struct EitherEngine {
  std::function<AnyEngine()> single{};
  std::function<AnyJointEngine()> joint{};

  template <class E>
    requires(!std::same_as<E, EitherEngine> &&
             (std::convertible_to<E, AnyEngine> || std::convertible_to<E, AnyJointEngine>))
  EitherEngine(const E& engine) {
    if constexpr (std::convertible_to<E, AnyEngine>) single = [engine] { return AnyEngine(engine); };
    if constexpr (std::convertible_to<E, AnyJointEngine>) joint = [engine] { return AnyJointEngine(engine); };
  }
};

}  // namespace detail

// An engine for the same trial under another analysis prior: {"No borrowing", Simulator(vague_model)}.
struct NamedAnalysis {
  std::string name{};
  detail::EitherEngine engine;
};

// What a report says beyond the designs' operating characteristics, and how closely it integrates.
struct ReportOptions {
  std::string title = "Trial design report";
  std::string model{};                                // the trial, its outcome and its effect, in your words
  std::optional<Costs> costs{};                       // adds each design's expected cost
  std::optional<Accrual> accrual{};                   // adds its duration and enrolment; refused for a Timed model
  std::vector<NamedCheck> checks{};                   // each for one of the report's designs
  std::optional<CrossValidation> cross_validation{};  // of the report's emulator
  std::vector<Deviations> deviations{};               // each for one of the report's designs
  std::vector<double> effects{};                      // 2 to 1000, increasing; by default they span the curves' rise
  int points = 16384;                                 // as in PrepareOptions, for the tables
  std::uint64_t seed = 0;                             // of the integration
  int threads = 0;                                    // 0 uses every core
  ReportNames names{};
  Scenarios scenarios{};  // adds each design's type I error, power, size and duration in each
  // Adds bias, coverage and example trials, from so many simulated trials of each design in each scenario but a grid's.
  std::int64_t estimation_trials = 0;
  std::optional<PriorInfluence> prior_influence{};
  std::vector<NamedAnalysis> analyses{};  // adds the same designs under each, in the named scenarios too
  std::vector<TippingPoint> tipping_points{};
};

// One of a report's plots or tables.
struct ReportFile {
  std::string name{};  // "stopping-1.svg", "comparison.csv"
  std::string contents{};
};

// What make_report gives.
struct Report {
  std::string html{};                   // the whole page, which needs no other file
  std::vector<std::string> warnings{};  // those at the top of the page
  std::vector<ReportFile> files{};      // each plot as SVG and each table as CSV

  // The contents of the file with this name. Refuses any other name, and lists those that there are.
  const std::string& file(std::string_view name) const;
};

}  // namespace bartbvm
