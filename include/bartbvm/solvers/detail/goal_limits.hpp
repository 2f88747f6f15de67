// Checking a DesignGoal, and reading its limits on the looks.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_searched_looks = 10;

// A goal's limits on the looks, in blocks.
struct LookLimits {
  int first;
  int last;
  int gap;

  explicit LookLimits(const DesignGoal& goal)
      : first((goal.smallest - 1) / goal.block + 1),
        last(goal.largest / goal.block),
        gap((std::max(goal.least_gap, 1) - 1) / goal.block + 1) {}

  int room() const { return last < first ? 0 : 1 + (last - first) / gap; }  // the most looks that fit
};

// A design with the goal's rules at these sizes, and no stops yet.
inline Design blank_design(const DesignGoal& goal, const std::vector<int>& sizes) {
  Design design{.sizes = sizes,
                .success = Thresholds(sizes.size(), 1.0),
                .futility = Thresholds(goal.futility ? sizes.size() : 0, 0.0),
                .margin = goal.margin,
                .direction = goal.direction,
                .upper_margin = goal.upper_margin,
                .success_criteria = goal.success_criteria,
                .binding = goal.binding};
  for (Criterion& criterion : design.success_criteria) {
    const Threshold only = criterion.thresholds[0];
    criterion.thresholds.assign(sizes.size(), only);
  }
  return design;
}

// Fixed looks, as limits that they fit.
BARTBVM_SET_UP inline void take_fixed_looks(std::string_view function, DesignGoal& goal) {
  const std::vector<int>& looks = goal.looks;
  check_count(function, "looks.size()", std::ssize(looks), 1, most_looks);
  for (std::size_t k = 0; k < looks.size(); ++k) {
    check_count(function, element("looks", k), looks[k], k > 0 ? looks[k - 1] + 1LL : std::max(goal.smallest, 1),
                goal.largest > 0 ? goal.largest : 1'000'000'000);
  }
  if (goal.continuous) refuse(function, "continuous must be false when looks are given");
  goal.smallest = looks.front();
  goal.largest = looks.back();
  goal.block = 1;
  goal.least_gap = 0;
}

// The timings that a goal allows, by rising last size, if it lists them. Empty if the looks are free.
BARTBVM_SET_UP inline std::vector<std::vector<int>> listed_timings(std::string_view function, const DesignGoal& goal,
                                                                   int most, std::string_view advice = "") {
  if (!goal.continuous && goal.looks.empty()) return {};
  const LookLimits limits(goal);
  const long long count = goal.continuous ? limits.room() : std::ssize(goal.looks);
  if (count > most)
    reject(function, "the number of looks", count, "must be at most " + text(most) + std::string(advice));
  if (!goal.continuous) return {goal.looks};
  return tabulated(limits.room(), [&](int last) {
    return tabulated(last + 1, [&](int k) { return (limits.first + k * limits.gap) * goal.block; });
  });
}

inline Objective objective_of(const DesignGoal& goal) {
  return {goal.costs.value_or(Costs{.patient = goal.loss ? 0.0 : 1.0}), goal.loss};
}

inline AllowedStops allowed_stops(const DesignGoal& goal, std::size_t looks) {
  AllowedStops allowed{std::vector(looks, goal.early_success), std::vector(looks, goal.futility)};
  allowed.success.back() = true;
  allowed.futility.back() = goal.futility && goal.loss;
  return allowed;
}

// Gives the goal as the searches read it.
BARTBVM_SET_UP inline DesignGoal checked_goal(std::string_view function, DesignGoal goal) {
  if (!goal.looks.empty()) take_fixed_looks(function, goal);
  if (goal.continuous || !goal.looks.empty()) goal.least_looks = goal.most_looks = 1;
  if (goal.minimax && !(goal.type_one_error && (goal.assurance || goal.power)))
    refuse(function, "minimax needs a type_one_error, and an assurance or a power");
  if (goal.type_one_error) check_type_one_error(function, *goal.type_one_error);
  if (goal.assurance) check_open_probability(function, "assurance", *goal.assurance);
  if (goal.power) check_open_probability(function, "power", *goal.power);
  if (goal.power.has_value() != goal.effect.has_value()) refuse(function, "power and effect must be given together");
  if (goal.costs) check_costs(function, *goal.costs);
  if (!goal.costs && !goal.loss) {
    if (!goal.assurance && !goal.power) refuse(function, "the goal must give an assurance, a power, costs or a loss");
    if (!goal.type_one_error) refuse(function, "type_one_error must be given when the expected size is made least");
  }
  check_count(function, "smallest", goal.smallest, 1, 1'000'000'000);
  check_count(function, "largest", goal.largest, goal.smallest, 1'000'000'000);
  check_count(function, "most_looks", goal.most_looks, 1, most_searched_looks);
  check_count(function, "least_looks", goal.least_looks, 1, goal.most_looks);
  check_count(function, "block", goal.block, 1, 1'000'000);
  check_count(function, "least_gap", goal.least_gap, 0, 1'000'000'000);
  check_threads(function, goal.threads);
  if (LookLimits(goal).room() < goal.least_looks) {
    reject(function, "least_looks", goal.least_looks,
           "must fit between smallest = " + text(goal.smallest) + " and largest = " + text(goal.largest) +
               ", in blocks of " + text(goal.block) + " and with least_gap = " + text(goal.least_gap));
  }
  check_criteria(function, "success_criteria", goal.success_criteria, goal.direction, 1);
  const Design single = blank_design(goal, {goal.largest});
  check_design(function, single);
  if (!goal.effect) return goal;
  const Interval hypothesis = hypothesis_of(single);
  if (!holds(hypothesis, *goal.effect) || within_rounding(*goal.effect, hypothesis.lower) ||
      within_rounding(*goal.effect, hypothesis.upper)) {
    reject(function, "effect", *goal.effect,
           "must be one for which the hypothesis, " + describe(goal.direction, goal.margin, goal.upper_margin) +
               ", is true");
  }
  return goal;
}

}  // namespace bartbvm::detail
