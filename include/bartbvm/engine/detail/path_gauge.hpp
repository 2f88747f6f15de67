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

// A trial that succeeds under some thresholds succeeds under any that are more lenient. So once a search has passed
// thresholds that are too lenient, only the few trials that succeeded under them are ever read again.
class PathGauge final : public Gauge {
 public:
  PathGauge(std::shared_ptr<const Paths> paths, std::optional<double> confidence)
      : paths_(std::move(paths)), z_(confidence ? normal_quantile(*confidence) : 0) {}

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

  // With a confidence, it is the most successes that a score test, corrected for continuity, finds below the target.
  double allowance(double target) const override {
    const auto trials = static_cast<double>(paths_->trials());
    return z_ == 0 ? target : std::max(0.0, target - z_ * std::sqrt(target * (1 - target) / trials) - 0.5 / trials);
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
  double z_;
  std::optional<Tried> last_;
  std::optional<Tried> lenient_;
};

}  // namespace bartbvm::detail
