// A design prior as points, with an emulator's predictions at each.
#pragma once

#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/emulator.hpp>

#include <Eigen/Core>

#include <string_view>

namespace bartbvm::detail {

// Equally weighted points of a prior, in `replicates` independent runs of equal length, and the emulator's word on
// each.
struct IntegrationPoints {
  Emulator emulator;
  Eigen::MatrixXd points{};
  Eigen::VectorXd effects{};
  Predictions predicted{};
  Eigen::Index replicates = 1;

  // The posterior sd at a look of this size, averaged over the points.
  double mean_posterior_sd(std::string_view function, int size) const {
    double sum = 0;
    for (Eigen::Index i = 0; i < effects.size(); ++i)
      sum += predicted.posterior_sd(function, i, emulator.table().sizes, size);
    return sum / static_cast<double>(effects.size());
  }
};

}  // namespace bartbvm::detail
