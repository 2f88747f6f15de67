// How a joint design's trials end: what `evaluate` and `simulate` return for one.
#pragma once

#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/estimate_at_stopping.hpp>
#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/design/timeline.hpp>
#include <bartbvm/design/warning.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm {

namespace detail {
struct JointNoise;
struct ScenarioValues;
}  // namespace detail

// What becomes of one effect.
struct EffectCharacteristics {
  std::string name{};
  std::vector<double> success{};  // it is claimed at each look; not cumulative
  std::vector<double> dropped{};  // it is found futile at each look, or leaves by rank
  double assurance = 0;           // it is claimed; at fixed parameters, its power or its own type I error
  // It has the highest posterior probability among the trial's first claims. If there is no claim, it has the highest
  // among those that reach the last look.
  double chosen = 0;
  double hypothesis_true = 0;  // the design prior's probability of its hypothesis
  double false_success = 0;    // it is claimed, and its hypothesis is false
};

// How a joint design's trials end, over the design prior and the data. Futility rules are obeyed in every field.
struct JointCharacteristics {
  std::vector<int> sizes{};
  std::vector<EffectCharacteristics> effects{};  // in the model's order
  std::vector<double> success{};                 // the trial's first claim is at each look
  std::vector<double> futility{};                // it ends at each look with no claim, since effects were dropped
  double any_success = 0;
  double all_success = 0;
  // An arm whose true effect is the best, or shares that place, is chosen and claimed. Absent unless each effect has an
  // arm of its own.
  std::optional<double> best_wins{};
  double familywise_error = 0;  // any false claim, under this prior; type_one_error gives the worst over the effects
  double expected_size = 0;     // the patients in all arms, whatever a size counts
  std::vector<double> arm_sizes{};  // the same by arm, control first
  double expected_looks = 0;
  std::optional<Timeline> timeline{};  // for a model in calendar time

  // One effect, by its name. Refuses any other name.
  const EffectCharacteristics& effect(std::string_view name) const;
};

// One number from a result: a member such as &JointCharacteristics::any_success, or any function of the whole.
template <class F>
concept JointFigure =
    std::invocable<const F&, const JointCharacteristics&> &&
    std::convertible_to<std::invoke_result_t<const F&, const JointCharacteristics&>, std::optional<double>>;

struct JointEvaluation;

namespace detail {
using AnyJointFigure = std::function<std::optional<double>(const JointCharacteristics&)>;
Interval joint_interval(const JointEvaluation& result, const AnyJointFigure& figure, double level);
double joint_error(const JointEvaluation& result, const AnyJointFigure& figure);
}  // namespace detail

// A joint design's characteristics by an engine's account, with how sure they are. Read `warnings` before any figure.
struct JointEvaluation : JointCharacteristics {
  JointDesign design{};
  std::vector<Warning> warnings{};
  std::string method{};    // the engine and its analysis, in words
  std::string scenario{};  // the design prior and any effect that was set, in words
  EngineKind engine = EngineKind::emulator;
  std::int64_t trials = 0;                                          // that were simulated
  detail::TableMark table_mark{};                                   // not part of the interface
  std::shared_ptr<const detail::ScenarioValues> scenario_values{};  // not part of the interface
  std::shared_ptr<const detail::JointNoise> noise{};                // not part of the interface

  // A figure's interval, as in interval(&JointCharacteristics::any_success). An emulator's covers the noise of
  // training, the method's measured error and the error of integration. Refuses an emulator's result that was evaluated
  // without intervals, a level outside (0, 1), and a figure that is absent or not finite.
  template <JointFigure F>
  Interval interval(const F& figure, double level = 0.95) const {
    return detail::joint_interval(*this, figure, level);
  }

  // A figure's standard error from integration, or from the simulated trials. Refuses a figure that is absent or not
  // finite.
  template <JointFigure F>
  double error(const F& figure) const {
    return detail::joint_error(*this, figure);
  }
};

// What `simulate` adds.
struct JointSimulation : JointEvaluation {
  std::uint64_t seed = 0;
  std::vector<std::int64_t> failed_fits{};  // the trials in which an open effect's fit failed, at each look
  // The chosen effect's posterior mean when it was chosen, less its true value. Absent if none was ever chosen.
  std::optional<Estimate> chosen_bias{};
  // With full_estimates, each effect's at the last look that it was open for. One is absent if every such fit failed.
  std::vector<std::optional<FullEstimate>> full_estimates{};
};

// Prints the warnings, tables by look and by effect, and the overall figures.
std::ostream& operator<<(std::ostream& out, const JointEvaluation& result);

// Prints the same, and the chosen effect's bias.
std::ostream& operator<<(std::ostream& out, const JointSimulation& result);

}  // namespace bartbvm
