// Setting the true effect of a point, for a power curve or a type I error.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/detail/effect_probe.hpp>
#include <bartbvm/prior/detail/effect_search.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Who chose an effect. A model that throws on the way to one of the library's own choosing has only shown an edge.
enum class ChosenBy { user, library };

// Owns a copy of the space, and is safe to share between threads.
class EffectSetter {
 public:
  // The box, one finite side a parameter, says where to look for the parameters that move the effect.
  BARTBVM_SET_UP EffectSetter(std::string_view function, ParameterSpace space, const std::vector<Interval>& box,
                              ChosenBy chooser = ChosenBy::user)
      : function_(function), space_(std::move(space)), chooser_(chooser) {
    if (box.size() != space_.names.size()) {
      reject(function, "box.size()", box.size(), "must be " + text(space_.names.size()));
    }
    Rng rng;
    std::vector<std::vector<double>> points(8);
    for (auto& point : points) {
      for (const auto& side : box) point.push_back(std::lerp(side.lower, side.upper, rng.uniform()));
    }
    EffectProbe effect_at(space_);
    const auto leader = leading_mover(space_, effect_movers(effect_at, points));
    if (!leader) {
      if (chooser_ == ChosenBy::user) effect_at.rethrow_any();
      refuse<EffectOutOfReach>(function, "cannot set the effect: no parameter moves true_effect");
    }
    parameter_ = *leader;
    scale_ = box[parameter_].upper - box[parameter_].lower;
  }

  std::size_t parameter() const { return parameter_; }

  // Leaves the point as it was, and throws, if no value in the parameter's range gives the effect.
  // Unless the effect is the parameter itself, true_effect may then differ from `effect` by rounding.
  void set(std::span<double> point, double effect) const {
    check_finite(function_, "effect", effect);
    double& value = point[parameter_];
    const double before = value;
    const Interval& range = space_.ranges[parameter_];
    EffectProbe effect_at(space_);
    if (const auto found = EffectSearch(effect_at, point, parameter_, effect, range).crossing(scale_)) {
      value = *found;
      if (std::abs(effect_at(point) - effect) <= 1e-9 * (1 + std::abs(effect))) return;
    }
    value = before;
    if (chooser_ == ChosenBy::user) effect_at.rethrow_any();
    reject<EffectOutOfReach>(function_, "effect", effect,
                             "cannot be reached by moving " + space_.names[parameter_] + " within [" +
                                 text(range.lower) + ", " + text(range.upper) + "] (from " + space_.describe(point) +
                                 ")");
  }

 private:
  std::string function_;
  ParameterSpace space_;
  ChosenBy chooser_;
  std::size_t parameter_ = 0;
  double scale_ = 0;
};

}  // namespace bartbvm::detail
