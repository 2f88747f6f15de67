// A type I error as a share of kept trials.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/detail/paths.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Enough for that precision. A small level also gets 400 successes, which fix it to a twentieth of itself.
inline double trials_for_level(double level, double precision) {
  return std::ceil(std::max(level * (1 - level) / (precision * precision), 400 / level));
}

// The greatest share of successes that keeps a target. With a confidence, it is the most that a score test, corrected
// for continuity, finds below the target.
inline double allowed_share(double target, double trials, std::optional<double> confidence) {
  const double z = confidence ? normal_quantile(*confidence) : 0;
  return z == 0 ? target : std::max(0.0, target - z * std::sqrt(target * (1 - target) / trials) - 0.5 / trials);
}

// A trial that succeeds under some thresholds succeeds under any that are more lenient. So once a search has passed
// thresholds that are too lenient, only the few trials that succeeded under them are ever read again.
class PathGauge final : public Gauge {
 public:
  PathGauge(std::shared_ptr<const Paths> paths, std::optional<double> confidence)
      : paths_(std::move(paths)), confidence_(confidence) {}

  double rejection(const Rules& rules) override {
    last_ = {rules.as_bound(), {}};
    const auto count = [&](std::size_t trial) {
      if (paths_->ending(trial, last_->rules).decision == Decision::success) last_->successes.push_back(trial);
    };
    if (lenient_ && at_least_as_strict(last_->rules, lenient_->rules)) {
      for (const std::size_t trial : lenient_->successes) count(trial);
    } else {
      for (std::size_t trial = 0; trial < paths_->trials(); ++trial) count(trial);
    }
    return static_cast<double>(last_->successes.size()) / static_cast<double>(paths_->trials());
  }

  double allowance(double target) const override {
    return allowed_share(target, static_cast<double>(paths_->trials()), confidence_);
  }

  void expect_stricter() override { lenient_ = last_; }

 private:
  struct Tried {
    Rules rules;
    std::vector<std::size_t> successes;
  };

  static bool at_least_as_strict(const Rules& rules, const Rules& other) {
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      if (rules.success[0].z[k] < other.success[0].z[k]) return false;
      if (!rules.futility.empty() && rules.futility[0].z[k] < other.futility[0].z[k]) return false;
    }
    return true;
  }

  std::shared_ptr<const Paths> paths_;
  std::optional<double> confidence_;
  std::optional<Tried> last_;
  std::optional<Tried> lenient_;
};

}  // namespace bartbvm::detail
