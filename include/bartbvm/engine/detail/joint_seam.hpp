// The seam between the two engines for several effects and all that uses them.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/detail/joint_tally.hpp>
#include <bartbvm/engine/joint_evaluate.hpp>
#include <bartbvm/simulate/detail/joint_runner.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct JointPreparation {
  JointEvaluateOptions options{};  // but for their effect
  std::vector<double> values{};    // empty, or the true value of every effect
  bool rough = false;              // for the start of a search; an emulator's options say so themselves
  ChosenBy chooser = ChosenBy::user;
};

// The chance of a false claim where every effect is set, for rules that differ only in their thresholds. For one
// thread.
class JointGauge {
 public:
  virtual ~JointGauge() = default;

  virtual Estimate error(const JointRules& rules) = 0;

  // The most that `error` may be, for the design to count as keeping this target.
  virtual double allowance(double target) const { return target; }
};

// An engine's work on one design prior. It refers to its engine.
class JointScenario {
 public:
  virtual ~JointScenario() = default;

  // The result has no `design`.
  virtual JointEvaluation evaluate(const JointRules& rules) const = 0;

  // For a caller that reads only the familywise error, of about this level.
  virtual JointEvaluation evaluate_null(const JointRules& rules, double level) const = 0;

  // For a search, which reads only the chances of success. No trial that it rests on is ever reported.
  virtual JointCharacteristics estimate(const JointRules& rules) const = 0;

  // For errors of about this level. It refers to the scenario.
  virtual std::unique_ptr<JointGauge> gauge(double level) const = 0;
};

class JointEngine {
 public:
  const EngineKind kind;
  const std::shared_ptr<const AnyJointModel> model;

  JointEngine(EngineKind its_kind, std::shared_ptr<const AnyJointModel> its_model)
      : kind(its_kind), model(std::move(its_model)) {}
  virtual ~JointEngine() = default;

  const JointSpace& space() const { return model->space; }
  virtual const JointState* emulated() const { return nullptr; }
  virtual std::unique_ptr<JointScenario> prepare(std::string_view function, const DesignPrior& prior,
                                                 const JointPreparation& how) const = 0;
};

// Whole trials' levels, kept so that any thresholds can be tried on them.
struct KeptLevels {
  static constexpr std::size_t parts = 8;  // independent and equal

  std::vector<float> levels{};
  std::vector<float> weights{};

  // A trial can claim falsely only if a null effect's level passes its threshold, and most of those kept have none.
  Estimate false_claims(const JointRules& rules, Truths truths) const {
    const std::size_t width = rules.offsets.size();
    std::vector<float> bounds(width, std::numeric_limits<float>::infinity());
    for (std::size_t at = 0; at < width; ++at) {
      if (!has(truths.hold, at % rules.effects()))
        bounds[at] = static_cast<float>(rules.success[at] - rules.offsets[at] - 1e-4);
    }
    JointEnding ending;
    std::array<double, parts> sums{};
    for (std::size_t trial = 0; trial < weights.size(); ++trial) {
      const float* own = &levels[trial * width];
      int passes = 0;
      for (std::size_t at = 0; at < width; ++at) passes += own[at] > bounds[at] ? 1 : 0;
      if (passes == 0) continue;
      rules.run(own, mix(trial), ending);
      if ((ending.claimed & ~truths.hold) != 0) sums[trial * parts / weights.size()] += weights[trial];
    }
    scale_by(sums, parts / static_cast<double>(weights.size()));
    return {average(sums), root_mean_square(less_average(sums)) / std::sqrt(parts - 1)};
  }
};

}  // namespace bartbvm::detail
