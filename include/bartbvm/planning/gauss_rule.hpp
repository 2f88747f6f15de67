// Gauss quadrature for a set of equally weighted values: m nodes that match its first 2m - 1 moments.
#pragma once

#include <Eigen/Core>

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_gauss_nodes = 6;

// For values in [-1, 1]. There are fewer nodes than `wanted` if there are fewer distinct values.
inline std::vector<double> gauss_nodes(const Eigen::ArrayXd& values, std::size_t wanted) {
  // Stieltjes: the recurrence of the orthonormal polynomials, which is a tridiagonal matrix.
  std::array<double, most_gauss_nodes> diagonal{};
  std::array<double, most_gauss_nodes> squared_off_diagonal{};  // [k] joins k - 1 to k
  Eigen::ArrayXd previous = Eigen::ArrayXd::Zero(values.size());
  Eigen::ArrayXd current = Eigen::ArrayXd::Ones(values.size());
  std::size_t count = 0;
  while (true) {
    diagonal[count] = (values * current.square()).mean();
    previous = (values - diagonal[count]) * current - std::sqrt(squared_off_diagonal[count]) * previous;
    const double square = previous.square().mean();
    if (++count == wanted || square < 1e-9) break;
    squared_off_diagonal[count] = square;
    previous /= std::sqrt(square);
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
inline Eigen::MatrixXd lagrange_basis(const Eigen::ArrayXd& values, const std::vector<double>& nodes) {
  Eigen::MatrixXd basis(nodes.size(), values.size());
  Eigen::ArrayXd product(values.size());
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    product.setOnes();
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (k != j) product *= (values - nodes[k]) * (1 / (nodes[j] - nodes[k]));
    }
    basis.row(static_cast<Eigen::Index>(j)) = product.transpose();
  }
  return basis;
}

}  // namespace bartbvm::detail
