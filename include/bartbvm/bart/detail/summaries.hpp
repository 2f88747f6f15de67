// Summaries of a posterior over functions: quantiles, agreement between chains, and which inputs matter.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace bartbvm::detail {

// The quantile that R calls type 7, for a probability of at most 1/2. Only the values up to a guessed bound are
// ordered, which in a tail is several times quicker than selecting among them all; a bad guess costs only time.
inline double lower_quantile(std::span<const float> values, double probability, std::vector<float>& work) {
  const double position = probability * static_cast<double>(values.size() - 1);
  const auto rank = static_cast<std::size_t>(position);
  work.resize(values.size());
  std::size_t count = 0;
  if (values.size() >= 256) {
    const std::size_t stride = values.size() / 64;
    for (std::size_t i = 0; i < 64; ++i) work[i] = values[i * stride];
    const auto guess = work.begin() + static_cast<std::ptrdiff_t>(4 + 80 * probability);
    std::nth_element(work.begin(), guess, work.begin() + 64);
    const float bound = *guess;
    for (const float value : values) {
      work[count] = value;
      count += value <= bound ? 1U : 0U;
    }
  }
  if (count < rank + 2) {
    std::copy(values.begin(), values.end(), work.begin());
    count = values.size();
  }
  const auto at = work.begin() + static_cast<std::ptrdiff_t>(rank);
  const auto end = work.begin() + static_cast<std::ptrdiff_t>(count);
  std::nth_element(work.begin(), at, end);
  const auto below = static_cast<double>(*at);
  const auto above = at + 1 == end ? below : static_cast<double>(*std::min_element(at + 1, end));
  return below + (position - static_cast<double>(rank)) * (above - below);
}

struct MeanAndVariance {
  double mean = 0;
  double variance = 0;
};

// Measured from the first value, so that equal values have a variance of exactly 0.
inline MeanAndVariance mean_and_variance(std::span<const double> values) {
  const std::vector<double> gaps = less_average(values);
  const double squares = std::inner_product(gaps.begin(), gaps.end(), gaps.begin(), 0.0);
  return {.mean = values[0] - gaps[0], .variance = squares / std::max(static_cast<double>(gaps.size()) - 1, 1.0)};
}

// Split R-hat (Gelman et al. 2013) of rows × draws, with the variances within and between half-chains each summed over
// the rows. Infinite where the chains are too short to tell.
BARTBVM_SET_UP inline double split_r_hat(const Eigen::MatrixXd& draws, int chains) {
  const Eigen::Index length = draws.cols() / chains;
  const Eigen::Index half = length / 2;
  if (half < 2) return std::numeric_limits<double>::infinity();
  double within = 0;
  double between = 0;
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    const Eigen::VectorXd row = draws.row(i);
    std::vector<double> means;
    for (Eigen::Index start = 0; start < row.size(); start += length) {
      for (const Eigen::Index first : {start, start + length - half}) {
        const auto part = mean_and_variance({&row[first], static_cast<std::size_t>(half)});
        means.push_back(part.mean);
        within += part.variance / (2 * chains);
      }
    }
    between += mean_and_variance(means).variance;
  }
  if (within == 0 && between == 0) return 1;
  return std::sqrt(1 - 1 / static_cast<double>(half) + between / std::max(within, 1e-12 * between));
}

// 64 rows spread through x, repeating where it has fewer.
inline Eigen::MatrixXd probe_rows(const Eigen::MatrixXd& x) {
  Eigen::MatrixXd probes(64, x.cols());
  for (Eigen::Index i = 0; i < 64; ++i) probes.row(i) = x.row(x.rows() <= 64 ? i % x.rows() : i * x.rows() / 64);
  return probes;
}

// Whether the posterior mean varies more from row to row than it is uncertain at a row.
BARTBVM_SET_UP inline bool stands_out(const Eigen::MatrixXd& draws) {
  std::vector<double> means;
  double uncertainty = 0;
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    const auto summary = mean_and_variance(values_in_row(draws, i));
    means.push_back(summary.mean);
    uncertainty += summary.variance / static_cast<double>(draws.rows());
  }
  return mean_and_variance(means).variance > uncertainty;
}

// Sobol's total effects, scaled to sum to 1: the variance of `predict` as one input runs through its training values,
// averaged over the probe rows. Each probe takes eight values, staggered so that together they cover every quantile.
// Only the `used` columns can matter.
BARTBVM_SET_UP inline std::vector<double> variance_shares(
    const Eigen::MatrixXd& x, const std::vector<int>& used,
    const std::function<Eigen::VectorXd(const Eigen::MatrixXd&)>& predict) {
  constexpr Eigen::Index values = 8;
  const Eigen::MatrixXd probes = probe_rows(x);
  const Eigen::Index cells = probes.rows() * values;
  Eigen::MatrixXd grid(cells, x.cols());
  for (Eigen::Index i = 0; i < cells; ++i) grid.row(i) = probes.row(i / values);
  std::vector<double> shares(static_cast<std::size_t>(x.cols()), 0.0);

  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    if (!is_in(used, j)) continue;
    Eigen::VectorXd sorted = vector_of(column_of(x, j));
    std::ranges::sort(span_of(sorted));
    for (Eigen::Index i = 0; i < cells; ++i) {
      const Eigen::Index cell = i % values * probes.rows() + i / values;
      grid(i, j) = sorted[(2 * cell + 1) * x.rows() / (2 * cells)];
    }
    const Eigen::VectorXd fitted = predict(grid);
    double& share = shares[static_cast<std::size_t>(j)];
    for (Eigen::Index i = 0; i < cells; i += values) share += mean_and_variance({&fitted[i], values}).variance;
    for (Eigen::Index i = 0; i < cells; ++i) grid(i, j) = probes(i / values, j);
  }
  const double total = sum_of(shares);
  for (double& share : shares) share = total > 0 ? share / total : 0;
  return shares;
}

}  // namespace bartbvm::detail
