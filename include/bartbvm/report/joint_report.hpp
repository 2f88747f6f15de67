// The report on designs for several effects.
#pragma once

#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/report/report_options.hpp>

#include <concepts>
#include <filesystem>
#include <vector>

namespace bartbvm {

namespace detail {
// It writes the page too, if there is a path.
Report joint_report(const std::filesystem::path* path, const JointEngine& engine, const DesignPrior& prior,
                    const std::vector<NamedJointDesign>& designs, const ReportOptions& options);
}  // namespace detail

// A page that compares the designs under the design prior, with each one's rules, its familywise type I error, what
// becomes of each effect, and its power against the size. Refuses what it does for one effect, and the options `costs`,
// `accrual`, `cross_validation`, `deviations` and `effects`.
template <std::same_as<NamedJointDesign> N = NamedJointDesign>
Report make_report(const AnyJointEngine& engine, const DesignPrior& prior, const std::vector<N>& designs,
                   const ReportOptions& options = {}) {
  return detail::joint_report(nullptr, state_of(engine), prior, designs, options);
}

// Writes that page, and returns the report. Throws std::runtime_error if the file cannot be written.
template <std::same_as<NamedJointDesign> N = NamedJointDesign>
Report write_report(const std::filesystem::path& path, const AnyJointEngine& engine, const DesignPrior& prior,
                    const std::vector<N>& designs, const ReportOptions& options = {}) {
  return detail::joint_report(&path, state_of(engine), prior, designs, options);
}

}  // namespace bartbvm
