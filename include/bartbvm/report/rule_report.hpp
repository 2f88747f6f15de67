// The report on Goldilocks rules and policies.
#pragma once

#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/report/report_options.hpp>
#include <bartbvm/simulate/any_rule.hpp>

#include <concepts>
#include <filesystem>
#include <vector>

namespace bartbvm {

namespace detail {
// It writes the page too, if there is a path.
Report rule_report(const std::filesystem::path* path, const Engine& engine, const DesignPrior& prior,
                   const std::vector<NamedRule>& rules, const ReportOptions& options);
}  // namespace detail

// A page that compares Goldilocks rules and policies, with any Designs beside them. The engine must be a Simulator. A
// policy's rules cannot be read, so give them in the option `model`. Refuses what `simulate` does, what make_report
// does of the names, and the options `checks`, `cross_validation`, `deviations` and `effects`.
template <std::same_as<NamedRule> N = NamedRule>
Report make_report(const AnyEngine& engine, const DesignPrior& prior, const std::vector<N>& rules,
                   const ReportOptions& options = {}) {
  return detail::rule_report(nullptr, state_of(engine), prior, rules, options);
}

// Writes that page, and returns the report. Throws std::runtime_error if the file cannot be written.
template <std::same_as<NamedRule> N = NamedRule>
Report write_report(const std::filesystem::path& path, const AnyEngine& engine, const DesignPrior& prior,
                    const std::vector<N>& rules, const ReportOptions& options = {}) {
  return detail::rule_report(&path, state_of(engine), prior, rules, options);
}

}  // namespace bartbvm
