// A design prior as points, with some of several effects set, and what is true at each.
#pragma once

#include <bartbvm/analysis/detail/joint_space.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/detail/joint_tally.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct EffectSpaces {
  std::vector<ParameterSpace> each;  // each effect's, with the parameter that sets it
  std::vector<std::size_t> order;    // of setting them: those whose parameter moves the most effects come first
};

// An effect is set by the parameter of its name, or else the last that moves no other effect, or else the last that
// moves it at all. `points` are some of the prior's.
BARTBVM_SET_UP inline EffectSpaces spaces_of_effects(const JointSpace& space, const Eigen::MatrixXd& points) {
  auto spaces = tabulated(space.count(), [&](std::size_t j) { return space.of_effect(j); });
  const auto rows =
      tabulated(std::min<Eigen::Index>(8, points.rows()), [&](Eigen::Index i) { return values_in_row(points, i); });
  const auto movers = mapped(spaces, [&](const ParameterSpace& own) {
    EffectProbe effect_at(own);
    return effect_movers(effect_at, rows);
  });
  std::vector<int> moved(space.all.names.size());
  for (const std::vector<bool>& moves : movers) {
    for (std::size_t c = 0; c < moved.size(); ++c) moved[c] += moves[c] ? 1 : 0;
  }
  for (std::size_t j = 0; j < spaces.size(); ++j) {
    int best = 0;
    for (std::size_t c = 0; c < space.all.names.size(); ++c) {
      const int merit = !movers[j][c] ? -1 : space.all.names[c] == space.effects[j] ? 2 : moved[c] == 1 ? 1 : 0;
      if (merit >= best) spaces[j].effect_parameter = c;
      best = std::max(best, merit);
    }
  }
  auto order = tabulated(spaces.size(), [](std::size_t j) { return j; });
  sort_few(order, [&](std::size_t j) { return -moved[spaces[j].effect_parameter.value_or(0)]; });
  return {std::move(spaces), std::move(order)};
}

// Refers to the space that it was made with.
class JointPoints {
 public:
  // `values` is empty, or has the true value of every effect.
  BARTBVM_SET_UP JointPoints(std::string_view function, const DesignPrior& prior, const JointSpace& space,
                             std::vector<double> values, ChosenBy chooser)
      : function_(function), prior_(function, prior, space.all), space_(&space), values_(std::move(values)) {
    const Eigen::MatrixXd first = sobol_points(prior_, setter_points, 0, 0);
    spaces_ = spaces_of_effects(space, first);
    for (std::size_t j = 0; j < values_.size(); ++j) {
      check_finite(function, "effect", values_[j]);
      setters_.push_back(effect_setter_for(function, space_of(j), first, chooser));
    }
  }

  const BoundPrior& prior() const { return prior_; }
  const ParameterSpace& space_of(std::size_t effect) const { return spaces_.each[effect]; }

  // An effect that is set stands in the place of the parameter that sets it.
  BARTBVM_SET_UP ScenarioValues scenario() const {
    ScenarioValues made = scenario_of(prior_, space_->all);
    made.effect.reset();
    for (std::size_t j = 0; j < values_.size(); ++j) {
      const std::size_t column = setters_[j].parameter();
      made.traits[column] = made.nuisance_traits[column] =
          traits_of(*PriorAccess::block(PriorEntry("set", values_[j])), {})[0];
      std::erase_if(made.entries, [&](const ScenarioValues::Entry& entry) {
        return entry.names.size() == 1 && entry.names[0] == made.names[column];
      });
    }
    if (!values_.empty()) made.entries.insert(made.entries.begin(), {{"the true effects"}, number_list(values_)});
    return made;
  }

  // Finishes a point of the prior, and writes its effects. One that is set is given as it was asked for.
  void finish(std::span<double> point, std::span<double> effects) const {
    if (!values_.empty()) set_effects(point);
    for (std::size_t j = 0; j < effects.size(); ++j)
      effects[j] = values_.empty() ? space_of(j).finite_effect(function_, point) : values_[j];
  }

  // An effect that the rules take as certain to succeed or to fail is true or false whatever its value.
  Truths truths(const JointRules& rules, Point point, std::span<const double> effects) const {
    Truths made;
    double best = -infinity;
    for (std::size_t j = 0; j < effects.size(); ++j) {
      const Rules& own = rules.alone[j];
      const double effect = unrounded_effect(space_of(j), point, effects[j], 1, own.margins);
      const double lead = rules.is_forced(j) ? rules.offsets[j]
                                             : std::min(effect - own.hypothesis.lower, own.hypothesis.upper - effect);
      if (lead > 0) made.hold |= only(j);
      if (!within_rounding(lead, best) && lead > best) made.best = 0;
      if (within_rounding(lead, best) || lead > best) made.best |= only(j);
      best = std::max(best, lead);
    }
    return made;
  }

 private:
  // Setting one effect may move another, so they are set in turn until all hold. A failure does not show that the model
  // cannot have these effects, so it is no EffectOutOfReach, which a search would pass over.
  void set_effects(std::span<double> point) const {
    std::size_t moved = 0;
    for (int round = 0; round < 100; ++round) {
      for (const std::size_t j : spaces_.order) setters_[j].set(point, values_[j]);
      const auto is_set = [&](std::size_t j) {
        return std::abs(space_of(j).finite_effect(function_, point) - values_[j]) <= 1e-8 * (1 + std::abs(values_[j]));
      };
      for (moved = 0; moved < values_.size() && is_set(moved);) ++moved;
      if (moved == values_.size()) return;
    }
    refuse<OutOfReach>(function_, "cannot set the effects to " + number_list(values_) + ", since " +
                                      space_->effects[moved] +
                                      " moves with the others; give each effect a parameter of its own");
  }

  std::string_view function_;
  BoundPrior prior_;
  const JointSpace* space_;
  std::vector<double> values_;
  EffectSpaces spaces_;
  std::vector<EffectSetter> setters_;
};

}  // namespace bartbvm::detail
