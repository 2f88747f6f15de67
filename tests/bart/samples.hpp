// Small seeded data sets that the soft BART tests share.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <utility>

namespace samples {

// In the unit cube.
inline Eigen::MatrixXd hypercube(int rows, int columns, bartbvm::Rng& rng) {
  Eigen::MatrixXd x(rows, columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) x(i, j) = (i + rng.uniform()) / rows;
    for (int i = rows - 1; i > 0; --i) std::swap(x(i, j), x(rng.below(i + 1), j));
  }
  return x;
}

template <class Function>
Eigen::VectorXd values(const Eigen::MatrixXd& x, const Function& function) {
  Eigen::VectorXd y(x.rows());
  for (Eigen::Index i = 0; i < x.rows(); ++i) y[i] = function([&](Eigen::Index j) { return x(i, j); });
  return y;
}

inline Eigen::VectorXd noisy(Eigen::VectorXd y, double sd, bartbvm::Rng& rng) {
  for (double& value : y) value += rng.normal(0, sd);
  return y;
}

// The exact log λ of the paper's logistic trial, with its box for (β₀, β₁, ψ₀, ψ₁) mapped to the unit cube.
inline Eigen::VectorXd logistic_log_lambda(const Eigen::MatrixXd& x) {
  return values(x, [](const auto& u) {
    const auto inverse_variance = [](double logit) { return 2 + 2 * std::cosh(logit); };
    const double control = 2.4 * u(0) - 1.2;
    return 0.5 * std::log(4 * (inverse_variance(control) + inverse_variance(control + 0.6 * u(2))));
  });
}

inline double quantile(Eigen::VectorXd draws, double probability) {
  std::sort(draws.data(), draws.data() + draws.size());
  const double position = probability * static_cast<double>(draws.size() - 1);
  const auto rank = static_cast<Eigen::Index>(position);
  return draws[rank] + (position - std::floor(position)) * (draws[std::min(rank + 1, draws.size() - 1)] - draws[rank]);
}

// The share of rows whose 95% interval holds the truth.
inline double coverage(const Eigen::MatrixXd& draws, const Eigen::VectorXd& truth) {
  if (!draws.allFinite()) return std::nan("");  // sorting could hide one
  double covered = 0;
  for (Eigen::Index i = 0; i < truth.size(); ++i) {
    covered += quantile(draws.row(i), 0.025) <= truth[i] && truth[i] <= quantile(draws.row(i), 0.975) ? 1 : 0;
  }
  return covered / static_cast<double>(truth.size());
}

}  // namespace samples
