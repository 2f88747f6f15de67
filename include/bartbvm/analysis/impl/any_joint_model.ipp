// The body of detail/any_joint_model.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline void check_effects_and_arms(std::string_view function, JointSpace& space) {
  check_count(function, "the length of effects()", std::ssize(space.effects), 1, max_effects);
  for (std::size_t j = 0; j < space.count(); ++j) {
    const std::string& name = space.effects[j];
    if (name.empty()) reject(function, element("effects()", j), name, "must not be empty");
    if (place_in(space.effects, name) < j) reject(function, element("effects()", j), name, "must be unique");
  }
  Arms& arms = space.arms;
  check_count(function, "the length of arms().shares", std::ssize(arms.shares), 1, max_effects + 1);
  for (std::size_t arm = 0; arm < arms.shares.size(); ++arm)
    check_count(function, element("arms().shares", arm), arms.shares[arm], 1, 10'000);
  if (arms.of_effects.empty()) {
    if (arms.shares.size() != space.count() + 1) {
      reject(function, "the length of arms().shares", arms.shares.size(),
             "must be " + text(space.count() + 1) +
                 ", for the control and an arm an effect. Or say in arms().of_effects which arm each effect is about");
    }
    arms.of_effects = tabulated(static_cast<int>(space.count()), [](int j) { return j + 1; });
  }
  if (arms.of_effects.size() != space.count()) {
    reject(function, "the length of arms().of_effects", arms.of_effects.size(),
           "must be that of effects(), " + text(space.count()));
  }
  for (std::size_t j = 0; j < space.count(); ++j)
    check_count(function, element("arms().of_effects", j), arms.of_effects[j], 0, std::ssize(arms.shares) - 1);
}

BARTBVM_SET_UP BARTBVM_INLINE std::shared_ptr<const AnyJointModel> checked_joint_model(std::string_view function,
                                                                                       AnyJointModel model,
                                                                                       const Timing* timing) {
  JointSpace& space = model.space;
  check_space(function, space.all);
  check_effects_and_arms(function, space);
  space.all.true_effect = [of = space.true_effect, count = space.count()](Point truth) {
    double sum = 0;
    for (std::size_t j = 0; j < count; ++j) sum += std::sqrt(static_cast<double>(j + 2)) * of(truth, j);
    return sum;
  };
  if (timing != nullptr) {
    const std::size_t own = space.all.names.size();
    Timing of_controls = *timing;
    of_controls.counted_share = static_cast<double>(space.arms.shares[0]) / space.block();
    add_timing(function, space.all, std::move(of_controls));
    for (std::size_t added = own; added < space.all.names.size(); ++added) {
      for (std::vector<std::size_t>& columns : space.columns) columns.push_back(added);
      space.common_names.push_back(space.all.names[added]);
    }
  }
  if (!space.ready_made)
    space.columns.assign(space.count(), tabulated(space.all.names.size(), [](std::size_t j) { return j; }));
  if (!space.usual_correlation) {
    const auto roots = tabulated(space.count(), [&](std::size_t j) { return std::sqrt(space.control_share(j)); });
    space.usual_correlation = [roots, arms = space.arms.of_effects](Point, std::size_t i, std::size_t j) {
      return arms[i] == arms[j] ? 0 : roots[i] * roots[j];
    };
  }
  return std::make_shared<const AnyJointModel>(std::move(model));
}

}  // namespace bartbvm::detail
