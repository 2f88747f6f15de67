// Fisher information by brute force, from the probabilities of one unit's possible outcomes.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

namespace support {

// The chance of each outcome in an arm (0 is control), given the parameters.
using OutcomeChances = std::function<std::vector<double>(const std::vector<double>& parameters, int arm)>;

// λ for one parameter with the others unknown. The information is the sum over outcomes of ∇p ∇pᵀ / p.
inline double fisher_lambda(const OutcomeChances& chances, const std::vector<double>& parameters, Eigen::Index effect,
                            double treated_share) {
  const auto count = static_cast<Eigen::Index>(parameters.size());
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(count, count);
  for (const int arm : {0, 1}) {
    const auto moved = [&](Eigen::Index j, double step) {
      std::vector<double> at = parameters;
      at[static_cast<std::size_t>(j)] += step;
      return chances(at, arm);
    };
    const std::vector<double> centre = moved(0, 0);
    std::vector<std::vector<double>> slopes;  // each over √p
    for (Eigen::Index j = 0; j < count; ++j) {
      constexpr double step = 1e-6;
      std::vector<double> slope = moved(j, step);
      const std::vector<double> lower = moved(j, -step);
      for (std::size_t y = 0; y < centre.size(); ++y)
        slope[y] = (slope[y] - lower[y]) / (2 * step * std::sqrt(centre[y]));
      slopes.push_back(slope);
    }
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      for (std::size_t k = 0; k < slopes.size(); ++k) {
        double sum = 0;
        for (std::size_t y = 0; y < centre.size(); ++y) sum += slopes[j][y] * slopes[k][y];
        information(static_cast<Eigen::Index>(j), static_cast<Eigen::Index>(k)) +=
            (arm == 1 ? treated_share : 1 - treated_share) * sum;
      }
    }
  }
  const Eigen::VectorXd column = information.llt().solve(Eigen::VectorXd::Unit(count, effect));
  return std::sqrt(column[effect]);
}

}  // namespace support
