// An emulator's errors over many results, held to what the manual says: a result is within 0.02 or it warns, and no
// result, with a warning or without, is off by more than the limit for its trial.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/text.hpp>

#include "support/catch.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace support {

inline constexpr double warning_level = 0.02;

inline double largest_gap(const std::vector<double>& ours, const std::vector<double>& truth) {
  REQUIRE(ours.size() == truth.size());
  std::vector<double> gaps(truth.size());
  for (std::size_t k = 0; k < truth.size(); ++k) gaps[k] = std::abs(ours[k] - truth[k]);
  return largest(gaps);
}

// In cumulative success or futility, at any look.
inline double largest_gap(const bartbvm::Characteristics& ours, const bartbvm::Characteristics& truth) {
  return largest({largest_gap(ours.cumulative_success, truth.cumulative_success),
                  largest_gap(ours.cumulative_futility, truth.cumulative_futility)});
}

inline bool close_or_warned(const bartbvm::Evaluation& result, double error) {
  return error <= warning_level || (std::isfinite(error) && !result.warnings.empty());
}

// What the manual says of a particular trial. The defaults are for one that the emulator suits.
struct Limits {
  double error = warning_level;
  // Whether a result within the warning level may warn. One past it always may, since that is what warnings are for.
  bool close_results_may_warn = false;
  // These two are for a trial whose warnings are known to fall short.
  std::optional<double> silent_error{};
  std::optional<double> error_over_stated{};
};

class EmulatorErrors {
 public:
  void add(const bartbvm::Evaluation& result, double error) {
    errors_.push_back(error);
    if (result.warnings.empty()) {
      silent_.push_back(error);
      return;
    }
    double stated = 0;
    for (const bartbvm::Warning& warning : result.warnings) stated = largest({stated, warning.error});
    if (error <= warning_level) ++close_and_warned_;
    over_stated_.push_back(error / stated);
  }

  void record(const std::string& name, const std::string& source, const Limits& limits = {}) const {
    using bartbvm::detail::text;
    const auto row = [&](const std::string& what, double reference, double ours, double target,
                         std::optional<double> worst = {}) {
      if (worst) {
        record_shortfall(name + ": " + what, source, reference, ours, target, *worst);
      } else {
        record_at_most(name + ": " + what, source, reference, ours, target);
      }
    };
    row("largest error in " + text(errors_.size()) + " results, of which " + text(over_stated_.size()) + " warn", 0,
        largest(errors_), limits.error);
    if (!limits.close_results_may_warn) {
      INFO(name << ": results within " << warning_level << " must not warn");
      CHECK(close_and_warned_ == 0);
    }
    if (!silent_.empty() && limits.error > warning_level)
      row("largest error with no warning", 0, largest(silent_), warning_level, limits.silent_error);
    // A warning gives its error only roughly, which is read here as to within a factor of two.
    if (!over_stated_.empty())
      row("largest error over its warning's", 1, largest(over_stated_), 2, limits.error_over_stated);
  }

 private:
  std::vector<double> errors_, silent_, over_stated_;
  int close_and_warned_ = 0;
};

}  // namespace support
