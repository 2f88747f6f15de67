// Arithmetic on whole columns. Each distinct Eigen expression costs a header-only build up to a tenth of a second, so
// the set-up code shares these.
#pragma once

#include <bartbvm/core/detail/lists.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <iterator>
#include <numeric>
#include <span>
#include <vector>

namespace bartbvm::detail {

inline std::span<const double> span_of(const Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

inline std::span<double> span_of(Eigen::VectorXd& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

inline std::span<const double> column_of(const Eigen::MatrixXd& x, Eigen::Index column) {
  return {x.data() + column * x.rows(), static_cast<std::size_t>(x.rows())};
}

inline std::span<double> column_of(Eigen::MatrixXd& x, Eigen::Index column) {
  return {x.data() + column * x.rows(), static_cast<std::size_t>(x.rows())};
}

inline Eigen::VectorXd vector_of(std::span<const double> values) {
  return Eigen::VectorXd::Map(values.data(), std::ssize(values));
}

// Four sums, so that no addition waits for the one before.
[[gnu::noinline]] inline double dot(std::span<const double> a, std::span<const double> b) {
  double sums[4] = {};
  std::size_t i = 0;
  for (; i + 4 <= a.size(); i += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < a.size(); ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

inline double sum_of_squares(std::span<const double> values) { return dot(values, values); }

inline double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

inline void add_scaled(std::span<double> to, double factor, std::span<const double> from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

// Makes `values` orthogonal to a unit vector, and returns how much of that they held.
inline double remove_part_along(std::span<const double> unit, std::span<double> values) {
  const double overlap = dot(unit, values);
  add_scaled(values, -overlap, unit);
  return overlap;
}

inline void scale_by(std::span<double> values, double factor) {
  for (double& value : values) value *= factor;
}

inline double row_sum(const Eigen::MatrixXd& x, Eigen::Index row) { return x.row(row).sum(); }

inline std::vector<double> values_in_row(const Eigen::MatrixXd& x, Eigen::Index row) {
  return tabulated(x.cols(), [&](Eigen::Index j) { return x(row, j); });
}

inline Eigen::MatrixXd rows_of(const Eigen::MatrixXd& x, Eigen::Index first, Eigen::Index count) {
  return x.middleRows(first, count);
}

// Subtracts from each row its mean.
inline void centre_rows(Eigen::MatrixXd& x) {
  for (Eigen::Index i = 0; i < x.rows(); ++i) x.row(i).array() -= row_sum(x, i) / static_cast<double>(x.cols());
}

}  // namespace bartbvm::detail
