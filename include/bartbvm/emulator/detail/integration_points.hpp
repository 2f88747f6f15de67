// A design prior as points, with an emulator's predictions at each.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Equally weighted points of a prior, in `replicates` independent runs of equal length, and the emulator's word on
// each.
struct IntegrationPoints {
  Emulator emulator;
  Eigen::MatrixXd points{};
  Eigen::VectorXd effects{};
  Predictions predicted{};
  Eigen::Index replicates = 1;
  std::shared_ptr<const ScenarioValues> scenario{};

  // The effects, with any that is on one of these margins but for rounding put exactly on it.
  std::vector<double> unrounded_effects(std::span<const double> margins) const {
    std::vector<double> point(static_cast<std::size_t>(points.cols()));
    return tabulated(effects.size(), [&](Eigen::Index i) {
      for (Eigen::Index j = 0; j < points.cols(); ++j) point[static_cast<std::size_t>(j)] = points(i, j);
      const double lambda = std::exp(predicted.responses(i, log_lambda));
      return unrounded_effect(state_of(emulator).space, point, effects[i], lambda, margins);
    });
  }

  // The posterior sd at a look of this size, averaged over the points.
  double mean_posterior_sd(std::string_view function, int size) const {
    const std::vector<int>& sizes = state_of(emulator).sizes();
    std::vector<double> weights;
    if (sizes.size() > 2)
      weights = spline_in_root(sizes).weights(std::sqrt(std::clamp(size, sizes.front(), sizes.back())));
    double sum = 0;
    for (Eigen::Index i = 0; i < effects.size(); ++i) {
      double bend = 0;
      for (std::size_t s = 0; s < weights.size(); ++s) bend += weights[s] * predicted.at(i, Quantity::lambda_bend, s);
      sum += predicted.straight_sd(function, i, sizes, size) * std::exp(bend);
    }
    return sum / static_cast<double>(effects.size());
  }
};

}  // namespace bartbvm::detail
