// Integration over the design prior: equations (9) and (15) of Golchi and Hagar.
//
//     Πᵗ_B = ∫ Πᵗ(θ) π_d(θ) dθ ≈ Σⱼ wⱼ Πᵗ(θⱼ),
//
// where Πᵗ(θ) is the probability of stopping at look t. The paper takes the θⱼ as random draws from the design prior
// π_d. Here they are a few dozen weighted nodes that stand for thousands of Sobol points: see
// emulator/detail/reduction.hpp.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/detail/walk.hpp>
#include <bartbvm/method/looks.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace bartbvm::detail::method {

// One look at one node: when it falls on the walk's clock, and what it decides.
struct TimedPartition {
  double time = 0;
  Partition partition{};
};

// Equation (14) at each node, a column each: success at each look, futility at each look, and last, neither.
inline Eigen::MatrixXd endings_by_node(std::size_t looks, Eigen::Index nodes,
                                       const std::function<TimedPartition(Eigen::Index, std::size_t)>& look_at) {
  Eigen::MatrixXd endings(static_cast<Eigen::Index>(2 * looks + 1), nodes);
  std::vector<double> times(looks);
  std::vector<Partition> partitions(looks);
  Walk walk;
  for (Eigen::Index node = 0; node < nodes; ++node) {
    for (std::size_t look = 0; look < looks; ++look) {
      const TimedPartition at = look_at(node, look);
      times[look] = at.time;
      partitions[look] = at.partition;
    }
    const std::span<double> own = column_of(endings, node);
    walk.restart();
    own.back() = stopping_probabilities(walk, times, partitions, own.first(looks), own.subspan(looks, looks));
  }
  return endings;
}

// Equation (15), for each row of a table with a column a node. The weights sum to 1.
inline std::vector<double> integrate(const Eigen::MatrixXd& by_node, std::span<const double> weights) {
  std::vector<double> integrals(static_cast<std::size_t>(by_node.rows()));
  for (Eigen::Index node = 0; node < by_node.cols(); ++node)
    add_scaled(integrals, weights[static_cast<std::size_t>(node)], column_of(by_node, node));
  return integrals;
}

// From one column of endings, the probability of success by each look, and then of futility by each look.
inline std::vector<double> cumulative(std::span<const double> endings) {
  std::vector<double> totals(endings.begin(), endings.end() - 1);
  for (std::size_t i = 1; i < totals.size(); ++i) totals[i] += 2 * i == totals.size() ? 0 : totals[i - 1];
  return totals;
}

// The probability of success at any look. Of integrated endings, it is the assurance of equation (9).
inline double assurance(std::span<const double> endings) { return sum_of(endings.first(endings.size() / 2)); }

}  // namespace bartbvm::detail::method
