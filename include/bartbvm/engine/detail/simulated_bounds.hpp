// Bounds on the posterior mean, read from simulated trials.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// The decision at one posterior mean also depends on the trial's own sd, so near a bound the decisions are mixed. This
// gives each trial, in order of its mean, the decision that leaves the fewest wrong (Viterbi's algorithm). A change of
// decision counts as `change` wrong.
inline std::vector<DecidedMean> smoothed(std::vector<DecidedMean> decided, double change) {
  std::array<double, 3> wrong{};
  std::vector<std::array<std::uint8_t, 3>> before(decided.size());
  const auto least = [&] {
    return static_cast<std::uint8_t>(std::min_element(wrong.begin(), wrong.end()) - wrong.begin());
  };
  for (std::size_t i = 0; i < decided.size(); ++i) {
    const std::uint8_t best = least();
    const bool may_change = i > 0 && decided[i].mean > decided[i - 1].mean;
    const double changed = may_change ? wrong[best] + change : infinity;
    for (std::uint8_t d = 0; d < 3; ++d) {
      before[i][d] = changed < wrong[d] ? best : d;
      wrong[d] = std::min(wrong[d], changed) + (static_cast<Decision>(d) == decided[i].decision ? 0 : 1);
    }
  }
  std::uint8_t state = least();
  for (std::size_t i = decided.size(); i-- > 0;) {
    decided[i].decision = static_cast<Decision>(state);
    state = before[i][state];
  }
  return decided;
}

// A change first costs what independent noise would gain by one. On a lattice whole groups of trials share a mean, so
// the cost is doubled until the rules could give so many intervals: one for success, and for futility one more than
// it has criteria of equivalence.
inline LookBounds with_runs(const LookBounds& bare, const std::vector<DecidedMean>& decided, const Rules& rules) {
  std::size_t most_futile = 1;
  for (const Condition& condition : rules.futility) most_futile += condition.direction == Direction::inside ? 1 : 0;
  for (double change = 0.5 + std::sqrt(static_cast<double>(decided.size())) / 4;; change *= 2) {
    LookBounds bounds = bare;
    add_runs(bounds, smoothed(decided, change));
    if (bounds.success.size() <= 1 && bounds.futility.size() <= most_futile) return bounds;
  }
}

// Gathers trials under the prior, and at effects spread over each look's thresholds, since the prior may seldom come
// near one.
class SimulatedBounds {
 public:
  SimulatedBounds(std::string_view function, const SimulatedPrior& prior, const Rules& rules,
                  const SimulateOptions& settings)
      : function_(function),
        prior_(&prior),
        rules_(&rules),
        settings_(&settings),
        predictor_(predictor_for(function, prior.simulator.model, rules)),
        decided_(rules.looks()) {}

  BARTBVM_SET_UP std::vector<LookBounds> looks() {
    const std::vector<double> sds = add_trials(prior_->how.effect, ChosenBy::user, 4000);
    double farthest = 0;
    for (const auto* conditions : {&rules_->success, &rules_->futility}) {
      for (const Condition& condition : *conditions) {
        for (const double z : condition.z) farthest = std::max(farthest, std::isfinite(z) ? std::abs(z) : 0);
      }
    }
    const Interval margins = extent_of(rules_->margins);
    for (const double sd : {2 * sds.front(), sds.front(), sds.back()}) {
      const double reach = (farthest + 2) * sd;
      for (int step = 0; step <= 12; ++step) {
        const double effect = std::lerp(margins.lower - reach, margins.upper + reach, step / 12.0);
        try {
          add_trials(effect, ChosenBy::library, 1000);
        } catch (const OutOfReach&) {
          continue;  // the other effects must do
        }
      }
    }
    return tabulated(rules_->looks(), [&](std::size_t k) {
      std::sort(decided_[k].begin(), decided_[k].end(),
                [](const DecidedMean& a, const DecidedMean& b) { return a.mean < b.mean; });
      return with_runs({.size = rules_->sizes[k], .posterior_sd = sds[k]}, decided_[k], *rules_);
    });
  }

 private:
  // Gives each look's mean posterior sd. A slot has a mean, an sd and a decision for each look of each trial.
  std::vector<double> add_trials(std::optional<double> effect, ChosenBy chooser, std::int64_t trials) {
    const SimulatorEngine& simulator = prior_->simulator;
    const PriorPoints points(function_, prior_->prior, simulator.space(), effect, chooser);
    const TrialSource source{function_,  simulator.model.model,
                             *rules_,    points,
                             predictor_, seed_for(Purpose::search, simulator.options.seed) + ++runs_};
    const std::size_t looks = rules_->looks();
    std::vector<double> sds(looks);
    std::vector<double> fits(looks);
    TrialWork work(function_, *settings_, trials);
    const auto produce = [&](std::int64_t first, std::int64_t last, std::span<double> slot) {
      LookReader reader(source);
      double* own = slot.data();
      const LookVisitor keep = [&](std::size_t look, const Fit& fit, const void*) {
        if (const auto* posterior = std::get_if<Posterior>(&fit)) {
          own[0] = posterior->mean;
          own[1] = posterior->sd;
          own[2] = static_cast<double>(rules_->decide(look, reader.values));
        }
        own += 3;
        return true;
      };
      for (std::int64_t trial = first; trial < last; ++trial) {
        work.monitor.check_stop();
        reader.run(static_cast<std::uint64_t>(trial), keep);
      }
    };
    const auto consume = [&](std::size_t count, std::span<const double> slot) {
      for (std::size_t i = 0; i < count * looks; ++i) {
        if (slot[3 * i + 1] == 0) continue;
        decided_[i % looks].push_back({slot[3 * i], static_cast<Decision>(slot[3 * i + 2])});
        sds[i % looks] += (slot[3 * i + 1] - sds[i % looks]) / ++fits[i % looks];
      }
    };
    within_model(function_, chooser, [&] { work.run(0, trials, 3 * looks * TrialWork::block, produce, consume); });
    return sds;
  }

  std::string_view function_;
  const SimulatedPrior* prior_;
  const Rules* rules_;
  const SimulateOptions* settings_;
  Predictor predictor_;
  std::vector<std::vector<DecidedMean>> decided_;
  std::uint64_t runs_ = 0;
};

}  // namespace bartbvm::detail
