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

// How often the 95% intervals of cumulative stopping probabilities hold a simulated truth, allowing for its own error.
class Coverage {
 public:
  std::vector<double> half_widths;

  void add(const bartbvm::Evaluation& result, const bartbvm::Simulation& truth) {
    using bartbvm::Characteristics;
    for (const auto member : {&Characteristics::cumulative_success, &Characteristics::cumulative_futility}) {
      for (std::size_t k = 0; k < result.sizes.size(); ++k) {
        const auto figure = [=](const Characteristics& all) { return (all.*member)[k]; };
        if (figure(truth) < 0.001) continue;
        const auto [lower, upper] = result.interval(figure);
        const double side = figure(truth) > figure(result) ? upper - figure(result) : figure(result) - lower;
        if (std::abs(figure(truth) - figure(result)) <= std::hypot(side, 1.96 * truth.error(figure))) ++covered_;
        half_widths.push_back((upper - lower) / 2);
      }
    }
  }

  // Under 0.92 is a shortfall, and under `least` a failure.
  void record(const std::string& name, const std::string& source, double least = 0.92) const {
    const std::string row = name + ": coverage of 95% intervals";
    const double share = covered_ / static_cast<double>(half_widths.size());
    if (least < 0.92) {
      record_shortfall(row, source, 0.95, share, 0.92, least);
    } else {
      record_at_least(row, source, 0.95, share, least);
    }
  }

 private:
  double covered_ = 0;
};

// What the manual says of a particular trial. The defaults are for one that the emulator suits.
struct Limits {
  double error = warning_level;
  bool may_warn = false;
  double silent_error = error;
  double target = error;  // if it is under `error`, missing it is recorded as a shortfall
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
    const std::string row =
        name + ": largest error in " + text(errors_.size()) + " results, of which " + text(warned) + " warn";
    if (limits.target < limits.error) {
      record_shortfall(row, source, 0, largest(errors_), limits.target, limits.error);
    } else {
      record_at_most(row, source, 0, largest(errors_), limits.error);
    }
    INFO(name);
    CHECK((limits.may_warn || warned == 0));
    if (warned > 0 && !silent_.empty())
      record_at_most(name + ": largest error with no warning", source, 0, largest(silent_), limits.silent_error);
  }

 private:
  std::vector<double> errors_, silent_;
};

}  // namespace support
