// The greatest type I error over some nulls, and the most lenient threshold that keeps it.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/safe_threshold.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// For rules that differ from the given ones only in their thresholds, and errors of about `level`.
class WorstNull {
 public:
  WorstNull(std::string_view function, const Nulls& nulls, const Rules& rules, double level)
      : stepped_(nulls.stepped()) {
    for (const Nulls::Null& null : nulls.all()) {
      priors_.push_back(null.prepared);
      gauges_.push_back(state_of(null.prepared).gauge(function, rules, level));
    }
  }

  double operator()(const Rules& rules) const {
    double worst = 0;
    for (const auto& gauge : gauges_) worst = std::max(worst, gauge->rejection(rules));
    return worst;
  }

  double allowance(double target) const { return gauges_[0]->allowance(target); }

  // The least z value of a threshold at which the error is at most the target, where rules_at(z) gives the rules with
  // that threshold. Absent if every value keeps it, or none does.
  std::optional<double> least_threshold(const std::function<const Rules&(double)>& rules_at, double target,
                                        double start, Interval limits) const {
    const Curve error = [&](double z) { return (*this)(rules_at(z)); };
    if (!stepped_) {
      const double wanted = normal_quantile(target);
      return falling_root([&](double z) { return normal_quantile(error(z)) - wanted; }, start, limits);
    }
    const auto breaks = [&, most = allowance(target)](double z) {
      if (error(z) <= most) return false;
      for (const auto& gauge : gauges_) gauge->expect_stricter();
      return true;
    };
    const std::optional<Interval> step = last_step(breaks, start, 0.25, limits);
    if (!step) return std::nullopt;
    // The error is level from there until the next state, or the next kept trial, stops succeeding.
    const double lower = step->upper + same_z;
    const double level = error(lower) * (1 - 1e-9);
    const auto next = last_step([&](double z) { return error(z) >= level; }, lower, 1e-4, {lower, lower + 2}, lower);
    return safe_threshold({lower, next ? next->lower : lower + 2});
  }

 private:
  // A bracket of the point up to which `holds` is true. It is as narrow as same_z, or a sixteenth of its distance from
  // `origin`.
  static std::optional<Interval> last_step(const std::function<bool(double)>& holds, double start, double stride,
                                           Interval limits, std::optional<double> origin = {}) {
    const bool rises = holds(start);
    double other = start;
    do {
      start = other;
      other = std::clamp(start + (rises ? stride : -stride), limits.lower, limits.upper);
      if (other == start) return std::nullopt;
      stride *= 2;
    } while (holds(other) == rises);
    Interval bracket{std::min(start, other), std::max(start, other)};
    while (bracket.upper - bracket.lower > std::max(same_z, origin ? (bracket.lower - *origin) / 16 : 0)) {
      const double middle = std::midpoint(bracket.lower, bracket.upper);
      (holds(middle) ? bracket.lower : bracket.upper) = middle;
    }
    return bracket;
  }

  bool stepped_;
  std::vector<PreparedPrior> priors_;  // the gauges refer to these
  std::vector<std::unique_ptr<Gauge>> gauges_;
};

}  // namespace bartbvm::detail
