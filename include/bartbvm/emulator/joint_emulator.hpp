// An emulator for a model of several effects.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <iosfwd>
#include <memory>

namespace bartbvm {

namespace detail {
struct JointState;
}  // namespace detail

// What training learnt of each effect's posteriors, and of how they move together. It never changes once fitted: copies
// are cheap, and any number of threads may share one.
class JointEmulator {
 public:
  // Copies share the fit. Moving copies too, so that no emulator is ever empty.
  JointEmulator(const JointEmulator&) = default;
  JointEmulator& operator=(const JointEmulator&) = default;

  // Not part of the interface.
  explicit JointEmulator(detail::JointState state);
  friend const detail::JointState& state_of(const JointEmulator& emulator) { return *emulator.state_; }

 private:
  std::shared_ptr<const detail::JointState> state_;
};

namespace detail {
JointEmulator emulate_jointly(std::shared_ptr<const AnyJointModel> model, const DesignPrior& prior,
                              const EmulateOptions& options);
}  // namespace detail

// Trains as `emulate` does for one effect, once for each; and once more for their correlations. The treatments of a
// multi_arm model share one training. The options hold for each training, and sizes are as a JointDesign's.
//
// Refuses what `emulate` does for one effect, `margins` of another number than the effects, and a model whose arms can
// leave unless arms().separate is true and seems to be so. Give such a model to Simulator.
template <JointAnalysable M>
JointEmulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  return detail::emulate_jointly(detail::any_joint_model("emulate", model), prior, options);
}

// Prints each effect's emulator, and the correlations seen in training.
std::ostream& operator<<(std::ostream& out, const JointEmulator& emulator);

}  // namespace bartbvm
