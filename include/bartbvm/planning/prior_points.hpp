// A design prior as points, with the effect set if the options ask for it.
#pragma once

#include <bartbvm/bart/columns.hpp>
#include <bartbvm/core/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/core/ranges.hpp>
#include <bartbvm/prior/prior.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline DesignPrior fixed_prior(const std::vector<std::string>& names, const std::vector<double>& point) {
  std::vector<PriorEntry> entries;
  entries.reserve(names.size());
  for (std::size_t j = 0; j < names.size(); ++j) entries.emplace_back(names[j], point[j]);
  return {entries};
}

inline std::vector<Interval> extent_of(const Eigen::MatrixXd& points) {
  std::vector<Interval> box;
  for (Eigen::Index j = 0; j < points.cols(); ++j) {
    const auto [least, most] = ranges::minmax(column_of(points, j));
    box.push_back({least, most});
  }
  return box;
}

// Refers to the space that it was made with.
class PriorPoints {
 public:
  [[gnu::cold]] PriorPoints(std::string_view function, const DesignPrior& prior, const ParameterSpace& space,
                            std::optional<double> effect)
      : function_(function), prior_(function, prior, space), space_(&space), effect_(effect) {
    if (!effect) return;
    check_finite(function, "effect", *effect);
    setter_.emplace(function, space, extent_of(sobol_points(prior_, 64, 0, 0)));
  }

  const BoundPrior& prior() const { return prior_; }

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
