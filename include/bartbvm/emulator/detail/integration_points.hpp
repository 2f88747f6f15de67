// A design prior as points, with an emulator's predictions at each.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct IntegrationPoints : PriorSample {
  Emulator emulator;
  Predictions predicted;

  IntegrationPoints(const Emulator& fitted, PriorSample sample, int threads)
      : PriorSample(std::move(sample)),
        emulator(fitted),
        predicted(state_of(fitted).predict(points, effects, threads)) {}

  std::vector<double> unrounded_effects(std::span<const double> margins) const {
    return PriorSample::unrounded_effects(state_of(emulator).space, margins,
                                          column_of(predicted.responses, log_lambda));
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
