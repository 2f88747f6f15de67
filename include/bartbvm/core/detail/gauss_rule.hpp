// Gauss quadrature for a set of equally weighted values: m nodes that match its first 2m - 1 moments.
#pragma once

#include <bartbvm/core/detail/columns.hpp>

#include <Eigen/Core>

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_gauss_nodes = 6;

// For values in [-1, 1]. There are fewer nodes than `wanted` if there are fewer distinct values.
inline std::vector<double> gauss_nodes(const std::vector<double>& values, std::size_t wanted) {
  // Stieltjes: the recurrence of the orthonormal polynomials, which is a tridiagonal matrix.
  std::array<double, most_gauss_nodes> diagonal{};
  std::array<double, most_gauss_nodes> squared_off_diagonal{};  // [k] joins k - 1 to k
  std::vector<double> previous(values.size(), 0.0);
  std::vector<double> current(values.size(), 1.0);
  const auto size = static_cast<double>(values.size());
  std::size_t count = 0;
  while (true) {
    for (std::size_t i = 0; i < values.size(); ++i) diagonal[count] += values[i] * current[i] * current[i];
    diagonal[count] /= size;
    const double off_diagonal = std::sqrt(squared_off_diagonal[count]);
    for (std::size_t i = 0; i < values.size(); ++i)
      previous[i] = (values[i] - diagonal[count]) * current[i] - off_diagonal * previous[i];
    const double square = sum_of_squares(previous) / size;
    if (++count == wanted || square < 1e-9) break;
    squared_off_diagonal[count] = square;
    scale_by(previous, 1 / std::sqrt(square));
    previous.swap(current);
  }
  // The nodes are its eigenvalues. Sturm's sequence counts those below x, so each is found by bisection.
  const auto below = [&](double x) {
    std::size_t negative = 0;
    double pivot = 1;
    for (std::size_t k = 0; k < count; ++k) {
      pivot = diagonal[k] - x - squared_off_diagonal[k] / pivot;
      if (pivot == 0) pivot = 1e-300;
      if (pivot < 0) ++negative;
    }
    return negative;
  };
  std::vector<double> nodes(count, 0.0);
  for (std::size_t j = 0; j < count; ++j) {
    for (int halving = 1; halving <= 50; ++halving) nodes[j] += std::ldexp(below(nodes[j]) > j ? -1 : 1, -halving);
  }
  return nodes;
}

// nodes × values: each node's Lagrange polynomial at each value. A row's sum is that node's weight.
inline Eigen::MatrixXd lagrange_basis(const std::vector<double>& values, const std::vector<double>& nodes) {
  Eigen::MatrixXd basis(static_cast<Eigen::Index>(nodes.size()), static_cast<Eigen::Index>(values.size()));
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    const auto polynomial = [&](double x) {
      double product = 1;
      for (std::size_t k = 0; k < nodes.size(); ++k) product *= k == j ? 1 : x - nodes[k];
      return product;
    };
    const double scale = 1 / polynomial(nodes[j]);
    for (std::size_t i = 0; i < values.size(); ++i)
      basis(static_cast<Eigen::Index>(j), static_cast<Eigen::Index>(i)) = scale * polynomial(values[i]);
  }
  return basis;
}

}  // namespace bartbvm::detail
