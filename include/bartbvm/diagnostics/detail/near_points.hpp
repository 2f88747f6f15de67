// Which training points speak for a prior.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The first Sobol points are evenly spread, and this many are enough for a warning.
inline constexpr Eigen::Index sampled_points = 32;

inline Eigen::Index sampled(const IntegrationPoints& prior) { return std::min(prior.points.rows(), sampled_points); }

struct NearPoints {
  std::vector<double> weights;  // one a training point; they sum to 1
  double concentration = 0;     // the chance that two points of the prior have the same nearest training point

  // Each sampled point gives equal weight to the nearest quarter of the training points.
  BARTBVM_SET_UP explicit NearPoints(const IntegrationPoints& prior) : weights(prior.emulator.table().rows.size()) {
    const TrainingTable& table = prior.emulator.table();
    const std::size_t rows = weights.size();
    const std::size_t nearest = std::min(rows, std::max<std::size_t>(15, rows / 4));
    const double share = 1 / static_cast<double>(sampled(prior));
    std::vector<double> nearest_of_all(rows);
    std::vector<std::pair<double, std::size_t>> distances(rows);
    for (Eigen::Index i = 0; i < sampled(prior); ++i) {
      for (std::size_t row = 0; row < rows; ++row) {
        distances[row] = {0, row};
        for (std::size_t j = 0; j < table.box.size(); ++j) {
          const double width = table.box[j].upper - table.box[j].lower;
          const double gap = table.rows[row].point[j] - prior.points(i, static_cast<Eigen::Index>(j));
          if (width > 0) distances[row].first += (gap / width) * (gap / width);
        }
      }
      std::sort(distances.begin(), distances.end());
      for (std::size_t k = 0; k < nearest; ++k) weights[distances[k].second] += share / static_cast<double>(nearest);
      nearest_of_all[distances[0].second] += share;
    }
    concentration = sum_of_squares(nearest_of_all);
  }
};

}  // namespace bartbvm::detail
