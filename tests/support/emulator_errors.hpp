// An emulator's errors over many results. None may be past the limit for its trial, with a warning or without.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/text.hpp>

#include "support/catch.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace support {

// At default training, an error past this is seldom noise.
inline constexpr double warning_level = 0.01;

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
  bool may_warn = false;
  double silent_error = error;
};

class EmulatorErrors {
 public:
  void add(const bartbvm::Evaluation& result, double error) {
    errors_.push_back(error);
    if (result.warnings.empty()) silent_.push_back(error);
  }

  void record(const std::string& name, const std::string& source, const Limits& limits = {}) const {
    using bartbvm::detail::text;
    const std::size_t warned = errors_.size() - silent_.size();
    record_at_most(name + ": largest error in " + text(errors_.size()) + " results, of which " + text(warned) + " warn",
                   source, 0, largest(errors_), limits.error);
    INFO(name);
    CHECK((limits.may_warn || warned == 0));
    if (warned > 0 && !silent_.empty())
      record_at_most(name + ": largest error with no warning", source, 0, largest(silent_), limits.silent_error);
  }

 private:
  std::vector<double> errors_, silent_;
};

}  // namespace support
