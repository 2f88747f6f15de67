// An emulator's errors over many results, held to what the manual promises: a result is within 0.02, or it warns.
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

// The limits that the manual gives for a particular trial. The first two are for one that breaks the promise.
struct Admitted {
  std::optional<double> silent_error{};
  std::optional<double> error_over_stated{};
  std::optional<double> warned_error{};
};

class EmulatorErrors {
 public:
  void add(const bartbvm::Evaluation& result, double error) {
    if (result.warnings.empty()) {
      silent_.push_back(error);
      return;
    }
    double stated = 0;
    for (const bartbvm::Warning& warning : result.warnings) stated = largest({stated, warning.error});
    warned_.push_back(error);
    over_stated_.push_back(error / stated);
  }

  void record(const std::string& name, const std::string& source, const Admitted& admitted = {}) const {
    using bartbvm::detail::text;
    const std::size_t results = silent_.size() + warned_.size();
    REQUIRE(results > 0);
    const auto row = [&](const std::string& what, double reference, double ours, double target,
                         std::optional<double> worst) {
      if (worst) {
        record_shortfall(name + ": " + what, source, reference, ours, target, *worst);
      } else {
        record_at_most(name + ": " + what, source, reference, ours, target);
      }
    };
    if (!silent_.empty()) {
      row("largest error in the " + text(silent_.size()) + " of " + text(results) + " results with no warning", 0,
          largest(silent_), warning_level, admitted.silent_error);
    }
    if (warned_.empty()) return;
    // A warning gives its error only roughly, which is read here as to within a factor of two.
    row(text(warned_.size()) + " of " + text(results) + " results warn, and are off by up to " +
            bartbvm::detail::fixed(largest(warned_), 3) + "; largest error over its warning's",
        1, largest(over_stated_), 2, admitted.error_over_stated);
    if (admitted.warned_error) CHECK(largest(warned_) <= *admitted.warned_error);
  }

 private:
  std::vector<double> silent_, warned_, over_stated_;
};

}  // namespace support
