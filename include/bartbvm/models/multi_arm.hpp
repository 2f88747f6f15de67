// Several treatments against one control, from a model of two arms.
#pragma once

#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/models/detail/numbered_parameters.hpp>

#include <concepts>
#include <span>
#include <string>
#include <vector>

namespace bartbvm {

// A model of two arms that can draw them apart: Normal, Binary, Poisson, NegativeBinomial, and any Timed model that
// draws each patient's course. It has effect_parameter(), on which the control arm's data must not depend. Unless it is
// Timed, it also has `allocation`, and accrue_arm(data, arm, count, truth, rng).
template <class M>
concept TwoArms =
    Analysable<M> && detail::HasEffectParameter<M> &&
    (detail::by_patient<M> || (!detail::HasCalendar<M> &&
                               requires(const detail::Source<M>& model, typename M::Data& data, Point truth, Rng& rng) {
                                 model.accrue_arm(data, 0, 1, truth, rng);
                                 { model.allocation } -> std::convertible_to<models::Allocation>;
                               }));

namespace models {

// What multi_arm adds to a model of two arms.
struct MultiArmOptions {
  int treatments = 0;  // from 1 to max_effects; must be given
};

// What multi_arm returns: a JointModel whose effects are named as their parameters are.
template <TwoArms M>
class MultiArm final {
 public:
  // For each treatment, the two-arm model's data: its own patients, and the controls who enrolled while it did.
  using Data = std::vector<typename M::Data>;

  // Refuses a number of treatments outside its limits, and what the two-arm model does of its settings.
  MultiArm(M two_arms, const MultiArmOptions& options);

  // Those of the two-arm model, with its effect's parameter once for each treatment: difference_1, difference_2, ...
  const std::vector<std::string>& parameters() const { return numbered_.names; }

  // The values that each parameter may take.
  const std::vector<Interval>& ranges() const { return numbered_.ranges; }

  // The numbered parameters.
  const std::vector<std::string>& effects() const { return numbered_.effects; }

  // Each treatment has the two-arm model's treated share.
  Arms arms() const;

  // The two-arm model's effect, for one treatment.
  double true_effect(Point truth, int effect) const;

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Draws the controls once, and gives them to each treatment that is open. Refuses intakes for another number of arms.
  void accrue(Data& data, std::span<const Intake> intakes, Point truth, Rng& rng) const
    requires(!detail::by_patient<M>);

  // The two-arm model's analysis of one treatment. Refuses an effect that the data do not have.
  Fit analyse(const Data& data, int effect, Rng& rng) const;

 private:
  friend struct detail::ReadyMade<MultiArm>;

  M two_arms_;
  detail::NumberedParameters numbered_;
};

// The model with so many treatments, each analysed against its concurrent controls alone:
//
//     multi_arm(Binary{.allocation = {.treated = 1, .control = 2}}, {.treatments = 3})    // 2 : 1 : 1 : 1
//
// Sizes count all arms, as if none left, and so do a Timed model's patients and its enrolment. But a size in events
// counts the control arm's. Refuses what MultiArm does.
template <TwoArms M>
MultiArm<M> multi_arm(M two_arms, const MultiArmOptions& options);

}  // namespace models

}  // namespace bartbvm

#include <bartbvm/models/impl/multi_arm.hpp>
