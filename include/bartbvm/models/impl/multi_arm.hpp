// The templates of multi_arm.hpp.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/models/detail/timed_arms.hpp>
#include <bartbvm/models/multi_arm.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

Arms arms_of_treatments(const models::Allocation& allocation, std::size_t treatments);
std::string describe_treatments(const Arms& arms, bool counts_events, std::string_view two_arms);

template <class M>
struct ReadyMade<models::MultiArm<M>> {
  static constexpr bool is = true;
  static constexpr bool timed = by_patient<M>;

  static void complete(const std::shared_ptr<const models::MultiArm<M>>& model, AnyJointModel& made) {
    made.space.ready_made = true;
    made.space.columns = model->numbered_.columns;
    made.space.common_names = model->numbered_.common_names;
    made.space.all.vocabulary = VocabularyOf<Source<M>>::in(SourceOf<M>::in(model->two_arms_));
    made.analysis = analysis_name<M>;
    if constexpr (timed) {
      made.make_trial = [model](const JointSpace& space) {
        return std::make_unique<TimedArms<M>>(model->two_arms_, model->numbered_, space);
      };
    }
  }

  static Timing timing(const models::MultiArm<M>& model) {
    return {.calendar = model.two_arms_.calendar(), .by_patient = true, .recurrent = !HasOneEventTime<Source<M>>};
  }
};

}  // namespace detail

namespace models {

template <TwoArms M>
MultiArm<M>::MultiArm(M two_arms, const MultiArmOptions& options) : two_arms_(std::move(two_arms)) {
  detail::check_count("multi_arm", "treatments", options.treatments, 1, max_effects);
  numbered_ = detail::numbered_parameters(detail::parameter_space("multi_arm", two_arms_), options.treatments, false);
}

template <TwoArms M>
Arms MultiArm<M>::arms() const {
  if constexpr (detail::by_patient<M>) {
    return detail::arms_of_treatments(two_arms_.calendar().allocation, effects().size());
  } else {
    return detail::arms_of_treatments(detail::SourceOf<M>::in(two_arms_).allocation, effects().size());
  }
}

template <TwoArms M>
double MultiArm<M>::true_effect(Point truth, int effect) const {
  std::vector<double> own;
  return two_arms_.true_effect(numbered_.point_of("multi_arm", truth, effect, own));
}

template <TwoArms M>
std::string MultiArm<M>::describe() const {
  bool counts_events = false;
  std::string words;
  if constexpr (detail::by_patient<M>) counts_events = two_arms_.calendar().size_counts == Unit::events;
  if constexpr (detail::HasDescribe<M>) words = two_arms_.describe();
  return detail::describe_treatments(arms(), counts_events, words);
}

// Each treatment draws the controls from the same state of the generator, and so has the same ones.
template <TwoArms M>
void MultiArm<M>::accrue(Data& data, std::span<const Intake> intakes, Point truth, Rng& rng) const
  requires(!detail::by_patient<M>)
{
  const auto arm_count = std::ssize(effects()) + 1;
  detail::check_count("multi_arm", "the length of intakes", std::ssize(intakes), arm_count, arm_count);
  const detail::Source<M>& source = detail::SourceOf<M>::in(two_arms_);
  data.resize(effects().size());
  const Rng for_controls = rng;
  bool drawn = false;
  std::vector<double> own;
  for (std::size_t j = 0; j < data.size(); ++j) {
    if (!intakes[j + 1].open) continue;
    const Point point = numbered_.point_of("multi_arm", truth, static_cast<int>(j), own);
    Rng again = for_controls;
    source.accrue_arm(data[j], 0, intakes[0].patients, point, std::exchange(drawn, true) ? again : rng);
    source.accrue_arm(data[j], 1, intakes[j + 1].patients, point, rng);
  }
}

template <TwoArms M>
Fit MultiArm<M>::analyse(const Data& data, int effect, Rng& rng) const {
  detail::check_count("multi_arm", "effect", effect, 0, std::ssize(data) - 1);
  return bartbvm::analyse(two_arms_, data[static_cast<std::size_t>(effect)], rng);
}

template <TwoArms M>
MultiArm<M> multi_arm(M two_arms, const MultiArmOptions& options) {
  return {std::move(two_arms), options};
}

}  // namespace models

}  // namespace bartbvm
