// What a model with several effects says of them, and of its parameters and arms.
#pragma once

#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace bartbvm::detail {

struct JointSpace {
  ParameterSpace all{};  // its true_effect is a weighted sum of the effects, which moves when any of them does
  std::vector<std::string> effects{};
  std::function<double(Point, std::size_t effect)> true_effect{};
  Arms arms{};  // with of_effects filled in

  // The parameters on which each effect's posterior depends. For a user's model that is all of them.
  std::vector<std::vector<std::size_t>> columns{};
  // If the effects differ only in the values of those parameters, these are their names without a number.
  std::vector<std::string> common_names{};
  // The correlation of two effects' estimates in a large trial, as far as it is known before training.
  std::function<double(Point, std::size_t, std::size_t)> usual_correlation{};
  // Throws ImpossibleDraw for parameters that are each in range, but cannot hold together. Most models have none.
  std::function<void(Point)> check_truth{};
  bool ready_made = false;

  std::size_t count() const { return effects.size(); }
  bool alike() const { return !common_names.empty(); }
  std::size_t arm_of(std::size_t effect) const { return static_cast<std::size_t>(arms.of_effects[effect]); }
  int block() const { return std::accumulate(arms.shares.begin(), arms.shares.end(), 0); }

  bool arms_can_leave() const {
    return for_any(arms.of_effects, [&](int arm) { return arm != arms.of_effects[0]; });
  }

  bool one_effect_an_arm() const {
    return for_all(arms.of_effects,
                   [&](int arm) { return std::count(arms.of_effects.begin(), arms.of_effects.end(), arm) == 1; });
  }

  // Whether a trial's posteriors can be drawn to the last look before any rule is applied to them.
  bool rules_leave_paths_alone() const { return arms.separate || !arms_can_leave(); }

  // The share of the variance of an arm's difference from the control that is the control's, if all patients vary
  // alike.
  double control_share(std::size_t effect) const {
    const double own = arms.shares[arm_of(effect)];
    return own / (own + arms.shares[0]);
  }

  ParameterSpace of_effect(std::size_t effect) const {
    return {.names = all.names, .ranges = all.ranges, .true_effect = [of = true_effect, effect](Point truth) {
              return of(truth, effect);
            }};
  }
};

}  // namespace bartbvm::detail
