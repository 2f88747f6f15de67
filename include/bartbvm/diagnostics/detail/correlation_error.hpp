// The error from taking the correlation of two looks as √(nⱼ / nₖ), where the replicates show another. Randomness that
// all of a trial's patients share, such as an external control arm or centre effects, raises it.
#pragma once

#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/walk.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// A shared normal term leaves a Gaussian walk, in the time n / (1 + c n). These are those times as whole numbers, for
// the c that gives this correlation between the training sizes.
inline std::vector<int> walk_times(const std::vector<int>& training_sizes, double correlation,
                                   const std::vector<int>& sizes) {
  const double first = training_sizes[0];
  const double second = training_sizes[1];
  const double ratio = std::clamp(correlation * correlation, 0.01, 0.95) * second / first;
  // A lower correlation than the usual one makes c negative, and time must stay finite at the last look.
  const double c = std::max((ratio - 1) / std::max(second - ratio * first, 1e-3 * first), -0.9 / sizes.back());
  const auto time = [&](double size) { return size / (1 + c * size); };
  std::vector<int> times;
  times.reserve(sizes.size());
  for (const int size : sizes) {
    const auto rounded = static_cast<int>(std::lround(1e5 * time(size) / time(sizes.back())));
    times.push_back(std::max(rounded, times.empty() ? 1 : times.back() + 1));
  }
  return times;
}

// The largest change in a cumulative stopping probability, if the looks had those times.
inline double correlation_error(std::string_view function, const TrainingTable& table, double correlation,
                                const Rules& rules, const Quadrature& quadrature) {
  const std::size_t looks = rules.looks();
  const std::vector<int> times = walk_times(table.sizes, correlation, rules.sizes);
  std::vector<Partition> partitions(looks);
  std::vector<double> success(looks);
  std::vector<double> futility(looks);
  std::vector<double> changes(2 * looks);
  Walk walk;
  for (Eigen::Index j = 0; j < quadrature.nodes.cols(); ++j) {
    for (std::size_t k = 0; k < looks; ++k)
      partitions[k] = quadrature.features.partition(function, &quadrature.nodes(0, j), rules, k);
    for (const bool moved : {false, true}) {
      walk.restart();
      run_walk(walk, moved ? times : rules.sizes, partitions, success, futility);
      const double weight = moved ? quadrature.weights[j] : -quadrature.weights[j];
      for (std::size_t k = 0; k < looks; ++k) {
        changes[k] += weight * success[k];
        changes[looks + k] += weight * futility[k];
      }
    }
  }
  double largest = 0;
  double sum = 0;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    sum = (i == looks ? 0 : sum) + changes[i];
    largest = std::max(largest, std::abs(sum));
  }
  return largest;
}

}  // namespace bartbvm::detail
