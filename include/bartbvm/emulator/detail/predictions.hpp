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

namespace bartbvm::detail {

// The regressor's first surfaces. λ is at the last training size, and growth is log(I_last / I_first - 1), so that
// predicted information always grows. Only a corrected table without records has surfaces for the last four.
enum Response : Eigen::Index { log_lambda, growth, first_shift, second_shift, first_log_spread, second_log_spread };

// What is known at each size analysed, beside λ at the two ends. All are 0 in the paper's formula.
enum class Quantity : Eigen::Index {
  lambda_bend,  // log λ, less what information linear in n would give
  shift,
  log_spread,
  skew,
  tails,
  log_speed  // of the clock, since the size before
};

inline constexpr Eigen::Index quantity_count = 6;

inline Eigen::Index column_for(Quantity quantity, std::size_t size) {
  return quantity_count * static_cast<Eigen::Index>(size) + static_cast<Eigen::Index>(quantity);
}

// Other margins need small terms at the first and last size, for which a polynomial is enough: each end's four
// MarginSlopes and then, if every row has one, each end's Pivot as its mean, log sd and covariance.
inline constexpr Eigen::Index slope_count = 4;
inline constexpr Eigen::Index pivot_count = 3;

inline Eigen::Index first_pivot_term(std::size_t end, std::span<const int> sizes) {
  return (method::is_corrected(sizes) ? 2 : 1) * slope_count + pivot_count * static_cast<Eigen::Index>(end);
}

// Everything predicted at some points, a row each. `sizes` are always those that `by_size` is for.
struct Predictions {
  Eigen::MatrixXd responses{};  // a column a surface
  Eigen::MatrixXd by_size{};    // see column_for
  Eigen::MatrixXd small_terms{};

  double at(Eigen::Index row, Quantity quantity, std::size_t size) const {
    return by_size(row, column_for(quantity, size));
  }

  // Copies all of `part` in, from this row on.
  void set_rows(Eigen::Index first, const Predictions& part) {
    for (const auto matrix : {&Predictions::responses, &Predictions::by_size, &Predictions::small_terms}) {
      const Eigen::MatrixXd& from = part.*matrix;
      for (Eigen::Index j = 0; j < std::min(from.cols(), (this->*matrix).cols()); ++j)
        std::copy_n(&from(0, j), from.rows(), &(this->*matrix)(first, j));
    }
  }

  double information_ratio(Eigen::Index row) const { return 1 + std::exp(responses(row, growth)); }

  // At a look of any size, if the information were linear in n.
  double straight_sd(std::string_view function, Eigen::Index row, std::span<const int> sizes, double look) const {
    const double last = std::exp(responses(row, log_lambda));
    if (!method::is_corrected(sizes) || look == sizes.back()) return method::posterior_sd(last, look);
    const double ratio = information_ratio(row);
    return method::posterior_sd(last, sizes.back()) *
           std::sqrt(ratio / method::Interpolation(function, sizes, ratio, look).information());
  }

  // At the size with this index.
  double lambda(Eigen::Index row, std::span<const int> sizes, std::size_t size) const {
    if (size + 1 == sizes.size()) return std::exp(responses(row, log_lambda));
    return method::lambda_of(straight_sd("", row, sizes, sizes[size]), sizes[size]) *
           std::exp(at(row, Quantity::lambda_bend, size));
  }

  // A pivot is kept as its distance from the shift and log spread, so that it moves with their draws.
  void tie_pivots(std::span<const int> sizes) {
    for (std::size_t end = 0; end < 2 && first_pivot_term(end, sizes) < small_terms.cols(); ++end) {
      const std::size_t size = end * (sizes.size() - 1);
      const Eigen::Index first = first_pivot_term(end, sizes);
      add_scaled(column_of(small_terms, first), -1, column_of(by_size, column_for(Quantity::shift, size)));
      add_scaled(column_of(small_terms, first + 1), -1, column_of(by_size, column_for(Quantity::log_spread, size)));
    }
  }

  // The sizes between the ends have no slopes or pivot, and so serve only the margin trained on. With one size, this
  // includes all that the plain formula leaves out.
  SizeMoments moments(Eigen::Index row, std::span<const int> sizes, std::size_t size) const {
    SizeMoments own{.size = static_cast<double>(sizes[size]),
                    .lambda = lambda(row, sizes, size),
                    .shift = at(row, Quantity::shift, size),
                    .spread = std::exp(at(row, Quantity::log_spread, size)),
                    .skew = at(row, Quantity::skew, size),
                    .tails = at(row, Quantity::tails, size)};
    if (size > 0 && size + 1 < sizes.size()) return own;
    const std::size_t end = size == 0 ? 0 : 1;
    const auto small = [&](Eigen::Index term) {
      return small_terms(row, static_cast<Eigen::Index>(end) * slope_count + term);
    };
    own.slopes = {small(0), std::max(small(1), 0.0), small(2), std::max(small(3), 0.0)};
    if (const Eigen::Index first = first_pivot_term(end, sizes); first < small_terms.cols())
      own.pivot = {small_terms(row, first) + own.shift, std::exp(small_terms(row, first + 1)) * own.spread,
                   small_terms(row, first + 2)};
    return own;
  }
};

}  // namespace bartbvm::detail
