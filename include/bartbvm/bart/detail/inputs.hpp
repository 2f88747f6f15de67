// What a regression accepts, and the fixed, continuous map that takes each input to [0, 1].
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Sums of squares of larger values could overflow.
inline constexpr double largest_datum = 1e100;

// How far past the training range, as a share of it, an input still moves a prediction.
inline constexpr double extrapolation_reach = 0.25;

[[noreturn]] inline void reject_magnitude(std::string_view function, const std::string& name, double value,
                                          double most) {
  check_finite(function, name, value);
  reject(function, name, value, "must not exceed " + text(most) + " in magnitude");
}

inline void check_magnitudes(std::string_view function, std::string_view argument, std::span<const double> values,
                             double most) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(std::abs(values[i]) <= most)) reject_magnitude(function, element(argument, i), values[i], most);
  }
}

inline void check_length(std::string_view function, std::string_view argument, std::size_t size, std::size_t wanted) {
  if (size != wanted) reject(function, std::string(argument) + ".size()", size, "must be " + text(wanted));
}

inline void check_cells(std::string_view function, const Eigen::MatrixXd& x, double most) {
  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      if (!(std::abs(x(i, j)) <= most))
        reject_magnitude(function, "x(" + text(i) + ", " + text(j) + ")", x(i, j), most);
    }
  }
}

inline void check_regression(std::string_view function, const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                             const Eigen::VectorXd& weights) {
  check_count(function, "x.rows()", x.rows(), 1, 10'000'000);
  check_count(function, "x.cols()", x.cols(), 0, 1'000'000);
  if (y.size() != x.rows()) reject(function, "y.size()", y.size(), "must equal x.rows() = " + text(x.rows()));
  if (weights.size() != 0 && weights.size() != x.rows()) {
    reject(function, "weights.size()", weights.size(), "must be 0 or equal x.rows() = " + text(x.rows()));
  }
  check_cells(function, x, largest_datum);
  check_magnitudes(function, "y", span_of(y), largest_datum);
  for (Eigen::Index i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0 && std::isfinite(weights[i])) continue;
    check_positive(function, element("weights", static_cast<std::size_t>(i)), weights[i]);
  }
}

inline void check_new_rows(std::string_view function, const Eigen::MatrixXd& x, std::size_t columns) {
  if (static_cast<std::size_t>(x.cols()) != columns) {
    reject(function, "x.cols()", x.cols(), "must be " + text(columns) + ", as in the fit");
  }
  check_cells(function, x, Eigen::NumTraits<double>::highest());
}

inline void check_importance(std::string_view function, std::span<const double> shares, std::size_t inputs) {
  check_length(function, "importance", shares.size(), inputs);
  for (std::size_t j = 0; j < shares.size(); ++j) check_not_negative(function, element("importance", j), shares[j]);
  const double total = sum_of(shares);
  if (total != 0 && std::abs(total - 1) > 1e-6) reject(function, "the sum of importance", total, "must be 1 or 0");
}

// Square roots of the weights, once these are scaled to a mean of 1.
inline Eigen::VectorXd root_weights(const Eigen::VectorXd& weights, Eigen::Index rows) {
  if (weights.size() == 0) return Eigen::VectorXd::Constant(rows, 1);
  Eigen::VectorXd roots = weights;
  const double largest = std::ranges::max(span_of(weights));
  for (double& weight : roots) weight /= largest;
  const double mean = average(span_of(roots));
  for (double& weight : roots) weight = std::sqrt(weight / mean);
  return roots;
}

// Appends the knots of a piecewise linear map onto [0, 1]. An evenly spread column gets two, since every kink roughens
// a smooth surface. A skewed one gets more, until the map follows its ranks. A constant one gets none.
BARTBVM_SET_UP inline void append_knots(std::span<const double> column, std::vector<double>& knots,
                                        std::vector<double>& levels) {
  std::vector<double> sorted(column.begin(), column.end());
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (sorted.size() < 2) return;
  const auto gaps = static_cast<double>(sorted.size() - 1);
  const double tolerance = std::max(0.1, 1.5 / std::sqrt(gaps));  // Kolmogorov's 2% point for a uniform sample
  std::vector<std::size_t> chosen{0, sorted.size() - 1};
  for (std::size_t piece = 0; piece + 1 < chosen.size();) {
    const std::size_t first = chosen[piece];
    const std::size_t last = chosen[piece + 1];
    std::size_t worst = first;
    double worst_error = tolerance * gaps;
    for (std::size_t i = first + 1; i < last; ++i) {
      const double share = (sorted[i] - sorted[first]) / (sorted[last] - sorted[first]);
      const double error = std::abs(share * static_cast<double>(last - first) - static_cast<double>(i - first));
      if (error > worst_error) {
        worst_error = error;
        worst = i;
      }
    }
    if (worst == first) {
      ++piece;
    } else {
      chosen.insert(chosen.begin() + static_cast<std::ptrdiff_t>(piece + 1), worst);
    }
  }
  for (const std::size_t rank : chosen) {
    knots.push_back(sorted[rank]);
    levels.push_back(static_cast<double>(rank) / gaps);
  }
}

inline double level_at(std::span<const double> knots, std::span<const double> levels, double x) {
  std::size_t piece = 0;
  while (piece + 2 < knots.size() && x > knots[piece + 1]) ++piece;
  const double share = (x - knots[piece]) / (knots[piece + 1] - knots[piece]);
  return std::clamp(levels[piece] + share * (levels[piece + 1] - levels[piece]), -extrapolation_reach,
                    1 + extrapolation_reach);
}

}  // namespace bartbvm::detail
