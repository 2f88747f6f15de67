// One Markov chain for soft BART (Linero and Yang 2018), by Bayesian backfitting.
#pragma once

#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/leaves.hpp>
#include <bartbvm/bart/detail/tree.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// `Backfitter` is one of the two in backfitting.hpp. The chain has the same posterior with either.
template <class Backfitter>
class ForestChain {
 public:
  ForestChain(const ChainData& data, const ForestPrior& prior, ChainState start, const Rng& rng)
      : data_(data),
        prior_(prior),
        state_(std::move(start)),
        rng_(rng),
        residual_(data.response),
        backfitter_(data, prior, state_.trees, residual_.data()),
        cumulative_shares_(state_.shares.size()),
        split_counts_(state_.shares.size()) {
    std::partial_sum(state_.shares.begin(), state_.shares.end(), cumulative_shares_.begin());
    for (std::size_t k = 0; k < state_.trend.size(); ++k) {
      const DoubleLanes* column = &data.trend[k * data.registers];
      add_multiple(residual_.data(), -state_.trend[k], column, data.registers);
      trend_norms_.push_back(lane_dot(column, column, data.registers));
    }
  }

  const ChainState& state() const { return state_; }

  // The shares are drawn once however many the passes, since with thousands of inputs they cost more than the trees.
  void sweep(bool update_shares, int passes = 1) {
    for (int pass = 0; pass < passes; ++pass) {
      backfitter_.pass(state_, cumulative_shares_, residual_.data(), rng_);
      update_trend();
      update_scales();
    }
    if (update_shares && state_.shares.size() > 1) update_sparsity();
  }

 private:
  // The priors of the sds stop here, so that data without noise cannot make a leaf regression singular.
  static constexpr double least_sd = 1e-5;

  void update_trend() {
    std::array<std::size_t, 3> counts{};
    std::array<double, 3> squares{};
    for (std::size_t k = 0; k < state_.trend.size(); ++k) {
      const DoubleLanes* column = &data_.trend[k * data_.registers];
      const bool shrunk = data_.trend_groups[k] >= 0;
      const auto group = static_cast<std::size_t>(shrunk ? data_.trend_groups[k] : 0);
      const double root_ridge = shrunk ? state_.noise_sd / state_.trend_sds[group] : 0;
      const double precision = trend_norms_[k] + root_ridge * root_ridge;
      const double score = lane_dot(column, residual_.data(), data_.registers) + trend_norms_[k] * state_.trend[k];
      const double drawn = score / precision + state_.noise_sd / std::sqrt(precision) * rng_.normal();
      add_multiple(residual_.data(), state_.trend[k] - drawn, column, data_.registers);
      state_.trend[k] = drawn;
      if (!shrunk) continue;
      ++counts[group];
      squares[group] += drawn * drawn;
    }
    for (std::size_t group = 0; group < counts.size(); ++group) {
      if (counts[group] > 0) update_sd(state_.trend_sds[group], prior_.trend_scale, counts[group], squares[group]);
    }
  }

  void update_scales() {
    const double errors = lane_dot(residual_.data(), residual_.data(), data_.registers);
    update_sd(state_.noise_sd, prior_.noise_scale, data_.rows, errors);
    std::size_t leaves = 0;
    double squares = 0;
    for (const SoftTree& tree : state_.trees) {
      leaves += tree.values.size();
      for (const double value : tree.values) squares += value * value;
    }
    update_sd(state_.leaf_sd, prior_.leaf_scale, leaves, squares);
  }

  // A half-Cauchy sd has sd² ~ InverseGamma(1/2, r) with r ~ Gamma(1/2, rate 1/scale²), so both steps are conjugate.
  void update_sd(double& sd, double scale, std::size_t count, double squares) {
    const double rate = rng_.exponential() / (1 / (scale * scale) + 1 / (sd * sd));
    const double drawn = std::sqrt((rate + squares / 2) / rng_.gamma(static_cast<double>(count + 1) / 2));
    if (drawn >= least_sd) sd = drawn;
  }

  // The concentration with the shares integrated out, proposed from its prior; then the shares, in log space.
  void update_sparsity() {
    std::fill(split_counts_.begin(), split_counts_.end(), 0);
    const auto variables = static_cast<double>(split_counts_.size());
    const double root = rng_.uniform();  // its square is Beta(1/2, 1)
    const double proposed = variables * root * root / ((1 - root) * (1 + root));
    const double current = state_.concentration;
    double log_ratio = 0;
    int splits = 0;
    for (const SoftTree& tree : state_.trees) {
      double ratio = 1;  // of the chances that Pólya's urn gives these variables
      for (const TreeNode& node : tree.shape) {
        if (!node.splits()) continue;
        const int seen = split_counts_[static_cast<std::size_t>(node.variable)]++;
        ratio *=
            (proposed / variables + seen) * (current + splits) / ((current / variables + seen) * (proposed + splits));
        ++splits;
      }
      log_ratio += std::log(ratio);
    }
    if (log_ratio > -rng_.exponential()) state_.concentration = proposed;

    auto& shares = state_.shares;
    for (std::size_t j = 0; j < shares.size(); ++j) {
      shares[j] = rng_.log_of_gamma(state_.concentration / variables + split_counts_[j]);
    }
    const double largest = *std::max_element(shares.begin(), shares.end());
    for (double& share : shares) share = share - largest < -700 ? 0 : std::exp(share - largest);
    std::partial_sum(shares.begin(), shares.end(), cumulative_shares_.begin());
  }

  const ChainData& data_;
  ForestPrior prior_;
  ChainState state_;
  Rng rng_;
  std::vector<DoubleLanes> residual_;
  Backfitter backfitter_;
  std::vector<double> cumulative_shares_;
  std::vector<int> split_counts_;
  std::vector<double> trend_norms_;  // squared
};

}  // namespace bartbvm::detail
