// A design prior as points, with the effect set if the options ask for it.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/fixed_sum.hpp>
#include <bartbvm/prior/detail/scenario.hpp>
#include <bartbvm/prior/detail/sobol.hpp>
#include <bartbvm/prior/entry.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline DesignPrior fixed_prior(const std::vector<std::string>& names, const std::vector<double>& point) {
  return tabulated(names.size(), [&](std::size_t j) { return PriorEntry(names[j], point[j]); });
}

// An effect setter learns a prior's scale from this many of its first points. The same points give the same roots to
// the last digit, whichever call sets the effect.
inline constexpr Eigen::Index setter_points = 64;

// For those `points` of a prior. One of three or more neighbours that sum to 1, as a Dirichlet's do, cannot be moved
// alone: the model would be given probabilities that no trial can have.
inline EffectSetter effect_setter_for(std::string_view function, const ParameterSpace& space,
                                      const Eigen::MatrixXd& points, ChosenBy chooser = ChosenBy::user) {
  const auto box = tabulated(points.cols(), [&](Eigen::Index j) { return extent_of(column_of(points, j)); });
  EffectSetter setter(function, space, box, chooser);
  const std::size_t own = setter.parameter();
  const double rounding = 1e-2 * (box[own].upper - box[own].lower);
  const auto value = [&](std::size_t i, std::size_t j) { return points(Eigen::Index(i), Eigen::Index(j)); };
  const auto is_one = [&](const ColumnRun& run) {
    return run.last >= run.first + 2 && std::max(1 - run.sums.lower, run.sums.upper - 1) < rounding;
  };
  if (const auto run = fixed_sum_around(own, static_cast<std::size_t>(points.rows()), box.size(), value, is_one)) {
    refuse<EffectOutOfReach>(
        function, "cannot set the effect by moving " + space.names[own] + " alone, since " + space.names[run->first] +
                      " to " + space.names[run->last] +
                      " sum to 1; give the model a parameter for the effect, or use a prior that has that effect");
  }
  return setter;
}

// Refers to the space that it was made with.
class PriorPoints {
 public:
  PriorPoints(std::string_view function, const DesignPrior& prior, const ParameterSpace& space,
              std::optional<double> effect, ChosenBy chooser = ChosenBy::user)
      : function_(function), prior_(function, prior, space), space_(&space), effect_(effect) {
    if (!effect) return;
    check_finite(function, "effect", *effect);
    setter_.emplace(effect_setter_for(function, space, sobol_points(prior_, setter_points, 0, 0), chooser));
  }

  const BoundPrior& prior() const { return prior_; }

  ScenarioValues scenario() const {
    const ScenarioValues values = scenario_of(prior_, *space_);
    return setter_ && effect_ ? with_effect(values, setter_->parameter(), *effect_) : values;
  }

  // Finishes a point of the prior and returns its effect. A set effect is returned as given, not as the root finder
  // rounds it: an effect set on the margin must count as null.
  double finish(std::span<double> point) const {
    if (!setter_) return space_->finite_effect(function_, point);
    setter_->set(point, *effect_);
    return *effect_;
  }

  double draw(Rng& rng, std::span<double> point) const {
    prior_.draw(rng, point);
    return finish(point);
  }

 private:
  std::string_view function_;
  BoundPrior prior_;
  const ParameterSpace* space_;
  std::optional<double> effect_;
  std::optional<EffectSetter> setter_;
};

}  // namespace bartbvm::detail
