// The smallest trial of several effects that has a stated power or assurance.
#pragma once

#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/design/joint_evaluation.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <concepts>
#include <iosfwd>
#include <optional>

namespace bartbvm {

// Which chance of success is to meet the target.
enum class Power {
  any,  // any_success
  all,  // all_success
  best  // best_wins
};

// The target, and the sizes that may be tried.
struct JointSampleSizeOptions {
  double target = 0.8;
  Power on = Power::any;
  std::optional<double> effect{};  // sets every true effect, leaving the nuisance parameters free
  // Every look falls on a multiple of this. Left out, it is one block of the arms' shares, or 1 for events and dates.
  std::optional<int> block{};
  bool exact_shares = false;  // tries only sizes at which the looks keep their shares exactly, as equal stages must
  int largest = 10'000'000;   // a model's patients or latest date may lower it
  int threads = 0;            // 0 uses every core
};

// What sample_size returns for a joint design.
struct JointSampleSize {
  int size = 0;                  // of the last look
  JointDesign design{};          // at that size
  Interval interval{};           // at 95%, from the evaluation's own and the slope of the power
  JointEvaluation evaluation{};  // of `design`, with the engine's warnings
};

namespace detail {
JointSampleSize joint_sample_size(const JointEngine& engine, const JointDesign& design, const DesignPrior& prior,
                                  const JointSampleSizeOptions& options);
}  // namespace detail

// The least size that meets the target, if the power rises with the size. The design gives the rules, and the looks as
// shares of its last size. Refuses what `evaluate` does, a target outside (0, 1), Power::best unless each effect has an
// arm of its own, and a target that no size up to `largest` meets, saying how near it came.
template <std::same_as<JointDesign> D = JointDesign>
JointSampleSize sample_size(const AnyJointEngine& engine, const D& design, const DesignPrior& prior,
                            const JointSampleSizeOptions& options = {}) {
  return detail::joint_sample_size(state_of(engine), design, prior, options);
}

// Prints the size, the design and its evaluation.
std::ostream& operator<<(std::ostream& out, const JointSampleSize& result);

}  // namespace bartbvm
