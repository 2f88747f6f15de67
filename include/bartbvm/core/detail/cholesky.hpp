// The Cholesky factor of a small symmetric matrix. Unlike Eigen's, it tests each pivot against its own diagonal entry,
// so that "singular" does not depend on the parameters' units, and it says in which direction the matrix fails.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// Where entry (i, j), j <= i, lies in a packed lower triangle.
constexpr std::size_t packed(std::size_t i, std::size_t j = 0) { return i * (i + 1) / 2 + j; }

// A = L D Lᵀ with a unit lower triangle L, which needs no square roots.
class Cholesky {
 public:
  explicit Cholesky(std::size_t size) : size_(size), factor_(packed(size)) {}

  // Factors A + ridge |diag A|, with 1 in place of a vanishing diagonal entry. False unless positive definite.
  bool factor(std::span<const double> matrix, double ridge = 0) {
    for (rank_ = 0; rank_ < size_; ++rank_) {
      const std::size_t i = rank_;
      double* const row = &factor_[packed(i)];
      for (std::size_t j = 0; j < i; ++j) {
        double sum = matrix[packed(i, j)];
        for (std::size_t k = 0; k < j; ++k) sum -= row[k] * factor_[packed(j, k)];
        row[j] = sum;
      }
      const double diagonal = matrix[packed(i, i)];
      scale_ = std::abs(diagonal) > vanishing ? std::abs(diagonal) : 1;
      double left = diagonal + ridge * scale_;
      for (std::size_t j = 0; j < i; ++j) {
        const double entry = row[j] / pivot(j);
        left -= entry * row[j];
        row[j] = entry;
      }
      row[i] = left;
      if (!(left > least_pivot * scale_)) return false;
    }
    return true;
  }

  double pivot(std::size_t i) const { return factor_[packed(i, i)]; }

  // After a failure: the row it came at, and whether the curvature there is clearly negative rather than nil.
  std::size_t rank() const { return rank_; }
  bool indefinite() const { return rank_ < size_ && pivot(rank_) < -1e-4 * scale_; }

  // Replaces b by A⁻¹ b, and returns bᵀ A⁻¹ b.
  double solve(std::span<double> b) const {
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < i; ++j) b[i] -= factor_[packed(i, j)] * b[j];
    }
    double form = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double scaled = b[i] / pivot(i);
      form += scaled * b[i];
      b[i] = scaled;
    }
    substitute_back(b, size_);
    return form;
  }

  // Direction k of a set that A makes orthonormal: |vᵀ A v| = 1. After a failure, k may be at most rank().
  void axis(std::size_t k, std::span<double> v) const {
    std::fill(v.begin(), v.end(), 0.0);
    v[k] = 1 / std::sqrt(std::abs(pivot(k)));
    substitute_back(v, k + 1);
  }

  // After a failure: the direction in which A is not positive, scaled so that its entry at rank() is 1.
  void failed_direction(std::span<double> v) const {
    std::fill(v.begin(), v.end(), 0.0);
    v[rank_] = 1;
    substitute_back(v, rank_ + 1);
  }

  // L √D, the ordinary Cholesky factor, at (i, j), j <= i.
  double root(std::size_t i, std::size_t j) const { return (i == j ? 1 : factor_[packed(i, j)]) * std::sqrt(pivot(j)); }

 private:
  // Rounding leaves a singular matrix with relative pivots of up to about 1e-13.
  static constexpr double least_pivot = 1e-11;
  static constexpr double vanishing = 1e-200;

  void substitute_back(std::span<double> b, std::size_t rows) const {
    for (std::size_t i = rows; i-- > 0;) {
      for (std::size_t j = 0; j < i; ++j) b[j] -= factor_[packed(i, j)] * b[i];
    }
  }

  std::size_t size_;
  std::vector<double> factor_;  // L below the diagonal, D on it
  std::size_t rank_ = 0;
  double scale_ = 1;
};

}  // namespace bartbvm::detail
