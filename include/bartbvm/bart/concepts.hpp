// What it takes to stand in for soft BART.
#pragma once

#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/progress.hpp>

#include <Eigen/Core>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stop_token>
#include <string_view>

namespace bartbvm {

struct RegressionData {
  Eigen::MatrixXd x{};  // a row per observation
  Eigen::VectorXd y{};
  Eigen::VectorXd weights{};  // relative precisions; empty means equal
  std::uint64_t seed = 0;
  int threads = 0;  // the most that the fit may use; 0 allows every core
  StopToken stop{};
};

// A fitted function, which several threads may use at once.
//   predict(x)      its posterior mean at each row
//   draws(x)        rows × draws, from the same draws in every call; one column if it has no uncertainty
// and optionally
//   importance()    a share for each column of x; they sum to 1, or are all 0
//   chain_means(x)  rows × chains
//   r_hat()         near 1 when the chains agree
template <class S>
concept Surface = std::move_constructible<S> && requires(const S& surface, const Eigen::MatrixXd& x) {
  { surface.predict(x) } -> std::convertible_to<Eigen::VectorXd>;
  { surface.draws(x) } -> std::convertible_to<Eigen::MatrixXd>;
};

// `fit` may be called from several threads at once.
template <class R>
concept Regressor = std::move_constructible<R> && requires(const R& regressor, const RegressionData& data) {
  { regressor.fit(data) } -> Surface;
};

namespace detail {

inline void check_importance(std::string_view function, std::span<const double> shares, std::size_t inputs) {
  check_length(function, "importance", shares.size(), inputs);
  double total = 0;
  for (std::size_t j = 0; j < shares.size(); ++j) {
    check_not_negative(function, element("importance", j), shares[j]);
    total += shares[j];
  }
  if (total != 0 && std::abs(total - 1) > 1e-6) reject(function, "the sum of importance", total, "must be 1 or 0");
}

}  // namespace detail
}  // namespace bartbvm
