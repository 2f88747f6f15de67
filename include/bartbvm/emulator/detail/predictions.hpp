// What an emulator predicts at a parameter point, and how that becomes the law of γ.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/method/other_margins.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The regressor's surfaces: the first alone for one size, all six for two. λ is at the last training size.
// Growth is log(I₂ / I₁ - 1), so that predicted information always grows.
enum Response : Eigen::Index { log_lambda, growth, first_shift, second_shift, first_log_spread, second_log_spread };

inline std::size_t response_count(std::span<const int> sizes) { return method::is_corrected(sizes) ? 6 : 1; }

// Small terms, for which a polynomial trend is enough: each size's four MarginSlopes and then, with one size, the shift
// and log spread that the plain formula leaves out. The warnings use those two. Last, if every row has one, comes each
// size's Pivot: its mean, log sd and covariance.
inline constexpr Eigen::Index slope_count = 4;
inline constexpr Eigen::Index pivot_count = 3;

inline Eigen::Index first_pivot_term(std::size_t size, std::span<const int> sizes) {
  return (method::is_corrected(sizes) ? 2 * slope_count : slope_count + 2) +
         pivot_count * static_cast<Eigen::Index>(size);
}

// Everything predicted at some points, a row each.
struct Predictions {
  Eigen::MatrixXd responses{};
  Eigen::MatrixXd small_terms{};

  double information_ratio(Eigen::Index row) const { return 1 + std::exp(responses(row, growth)); }

  // At the training size with this index.
  double lambda(Eigen::Index row, std::span<const int> sizes, std::size_t size) const {
    const double last = std::exp(responses(row, log_lambda));
    if (size + 1 == sizes.size()) return last;
    return method::lambda_of(method::posterior_sd(last, sizes.back()) * std::sqrt(information_ratio(row)), sizes[size]);
  }

  // At a look of any size.
  double posterior_sd(std::string_view function, Eigen::Index row, std::span<const int> sizes, int look) const {
    if (!method::is_corrected(sizes)) return method::posterior_sd(lambda(row, sizes, 0), look);
    const method::Interpolation between(function, sizes, information_ratio(row), look);
    return method::posterior_sd(lambda(row, sizes, 0), sizes[0]) / std::sqrt(between.information());
  }

  // With two sizes a pivot is kept as its distance from the shift and log spread, so that it moves with their draws.
  void tie_pivots_to_responses(std::span<const int> sizes) {
    for (std::size_t size = 0; size < 2 && first_pivot_term(size, sizes) < small_terms.cols(); ++size) {
      const auto s = static_cast<Eigen::Index>(size);
      add_scaled(column_of(small_terms, first_pivot_term(size, sizes)), -1, column_of(responses, first_shift + s));
      add_scaled(column_of(small_terms, first_pivot_term(size, sizes) + 1), -1,
                 column_of(responses, first_log_spread + s));
    }
  }

  // With one size, this includes the shift and spread that the plain formula leaves out.
  SizeMoments moments(Eigen::Index row, const std::vector<int>& sizes, std::size_t size) const {
    const auto s = static_cast<Eigen::Index>(size);
    const auto small = [&](Eigen::Index term) { return small_terms(row, s * slope_count + term); };
    SizeMoments at{.size = static_cast<double>(sizes[size]),
                   .lambda = lambda(row, sizes, size),
                   .slopes = {small(0), std::max(small(1), 0.0), small(2), std::max(small(3), 0.0)}};
    const bool plain = !method::is_corrected(sizes);
    at.shift = plain ? small(slope_count) : responses(row, first_shift + s);
    at.spread = std::exp(plain ? small(slope_count + 1) : responses(row, first_log_spread + s));
    if (const Eigen::Index first = first_pivot_term(size, sizes); first < small_terms.cols()) {
      at.pivot = {small_terms(row, first) + (plain ? 0 : at.shift),
                  std::exp(small_terms(row, first + 1)) * (plain ? 1 : at.spread), small_terms(row, first + 2)};
    }

    return at;
  }
};

}  // namespace bartbvm::detail
