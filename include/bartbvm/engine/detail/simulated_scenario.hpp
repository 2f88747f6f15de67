// A Simulator of several effects behind the seam.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/engine/detail/path_gauge.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/simulate/detail/joint_faults.hpp>
#include <bartbvm/simulate/detail/joint_runner.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class SimulatedScenario final : public JointScenario {
 public:
  SimulatedScenario(std::string_view function, const AnyJointModel& model, const SimulatorOptions& options,
                    const DesignPrior& prior, const JointPreparation& how)
      : function_(function),
        model_(&model),
        options_(&options),
        points_(function, prior, model.space, how.values, how.chooser),
        rough_(how.rough) {}

  JointEvaluation evaluate(const JointRules& rules) const override {
    if (rules.looks() > 1) check_joint_model(function_, *model_, points_.prior().typical(), rules.sizes[0], false);
    return run(rules, Purpose::trials, std::nullopt);
  }

  JointEvaluation evaluate_null(const JointRules& rules, double level) const override {
    return run(rules, Purpose::trials, trials_for(level));
  }

  JointCharacteristics estimate(const JointRules& rules) const override {
    return run(rules, Purpose::search, std::nullopt);
  }

  std::unique_ptr<JointGauge> gauge(double level) const override {
    return std::make_unique<Gauge>(*this, trials_for(level));
  }

 private:
  // Where the rules change the data, each set of them is simulated anew, on the same random numbers.
  class Gauge final : public JointGauge {
   public:
    Gauge(const SimulatedScenario& scenario, std::int64_t trials) : scenario_(&scenario), trials_(trials) {}

    Estimate error(const JointRules& rules) override {
      const double share = scenario_->model_->space.rules_leave_paths_alone()
                               ? scenario_->kept_false_claims(rules, trials_)
                               : scenario_->run(rules, Purpose::paths, trials_).familywise_error;
      return {share, cautious_error(share, static_cast<double>(trials_))};
    }

    double allowance(double target) const override {
      return allowed_share(target, static_cast<double>(trials_), scenario_->options_->confidence);
    }

   private:
    const SimulatedScenario* scenario_;
    std::int64_t trials_;
  };

  // A rough error is good to a twentieth of itself.
  std::int64_t trials_for(double level) const {
    return std::llround(trials_for_level(level, rough_ ? 1 : options_->precision));
  }

  JointSource source(const JointRules& rules, Purpose purpose) const {
    return {function_, *model_, rules, points_, seed_for(purpose, options_->seed)};
  }

  JointSimulation run(const JointRules& rules, Purpose purpose, std::optional<std::int64_t> trials) const {
    SimulateOptions settings = settings_of(*options_, std::nullopt);
    settings.trials = trials;
    if (!trials) settings.precision = std::max(options_->precision, rough_ ? 0.005 : 0);
    return run_joint_trials(source(rules, purpose), settings);
  }

  // One solver's rules all have the same looks and margins, so its gauges share one set of trials.
  BARTBVM_SET_UP double kept_false_claims(const JointRules& rules, std::int64_t trials) const {
    if (std::ssize(kept_.weights) != trials) keep(rules, trials);
    std::vector<double> point = points_.prior().typical();
    std::vector<double> effects(rules.effects());
    points_.finish(point, effects);
    return kept_.false_claims(rules, points_.truths(rules, point, effects)).value;
  }

  BARTBVM_SET_UP void keep(const JointRules& rules, std::int64_t trials) const {
    const std::size_t width = rules.offsets.size();
    const double bytes = static_cast<double>(trials) * static_cast<double>((width + 1) * sizeof(float));
    if (bytes > static_cast<double>(options_->memory)) {
      reject(function_, "the Simulator's memory", options_->memory,
             "must be at least " + fixed(bytes, 0) + " bytes, to keep " + text(trials) +
                 " trials at precision = " + text(options_->precision));
    }
    const JointSource trial_source = source(rules, Purpose::paths);
    KeptLevels made{.weights = std::vector<float>(static_cast<std::size_t>(trials), 1)};
    made.levels.reserve(made.weights.size() * width);
    TrialWork work(function_, settings_of(*options_, std::nullopt), trials);
    work.run(
        0, trials, width * TrialWork::block,
        [&](std::int64_t from, std::int64_t to, std::span<double> slot) {
          JointRunner runner(trial_source);
          for (std::int64_t trial = from; trial < to; ++trial, slot = slot.subspan(width)) {
            work.monitor.check_stop();
            runner.run(static_cast<std::uint64_t>(trial), false);
            std::copy_n(runner.levels.data(), width, slot.data());
          }
        },
        [&](std::size_t count, std::span<const double> slot) {
          for (const double level : slot.first(count * width)) made.levels.push_back(static_cast<float>(level));
        });
    kept_ = std::move(made);
  }

  std::string_view function_;
  const AnyJointModel* model_;
  const SimulatorOptions* options_;
  JointPoints points_;
  bool rough_;
  mutable KeptLevels kept_;  // only gauges touch it, and they are for one thread
};

class JointSimulatorEngine final : public JointEngine {
 public:
  const SimulatorOptions options;

  JointSimulatorEngine(std::shared_ptr<const AnyJointModel> its_model, SimulatorOptions its_options)
      : JointEngine(EngineKind::simulator, std::move(its_model)), options(std::move(its_options)) {}

  std::unique_ptr<JointScenario> prepare(std::string_view function, const DesignPrior& prior,
                                         const JointPreparation& how) const override {
    return std::make_unique<SimulatedScenario>(function, *model, options, prior, how);
  }
};

}  // namespace bartbvm::detail
