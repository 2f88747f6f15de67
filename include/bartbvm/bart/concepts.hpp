// What it takes to stand in for soft BART.
#pragma once

#include <bartbvm/core/progress.hpp>

#include <Eigen/Core>

#include <concepts>
#include <cstdint>

namespace bartbvm {

// The data that a Regressor is asked to fit.
struct RegressionData {
  Eigen::MatrixXd x{};        // a row per observation
  Eigen::VectorXd y{};        // a value per row of x
  Eigen::VectorXd weights{};  // relative precisions; empty means equal
  std::uint64_t seed = 0;     // the same seed should give the same fit
  int threads = 0;            // the most that the fit may use; 0 allows every core
  StopToken stop{};           // a long fit should throw Cancelled once a stop is requested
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

// A method of regression: fit(data) gives a Surface, and may be called from several threads at once.
template <class R>
concept Regressor = std::move_constructible<R> && requires(const R& regressor, const RegressionData& data) {
  { regressor.fit(data) } -> Surface;
};

}  // namespace bartbvm
