// Two ways to update every tree in turn, given the other trees and the rest of a chain's state.
#pragma once

#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/leaf_posterior.hpp>
#include <bartbvm/bart/detail/leaves.hpp>
#include <bartbvm/bart/detail/steps.hpp>
#include <bartbvm/bart/detail/tree.hpp>
#include <bartbvm/core/random.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For a response scaled to [-0.5, 0.5].
struct ForestPrior {
  double noise_scale = 1;     // of the noise sd's half-Cauchy prior
  double leaf_scale = 1;      // of the leaf sd's
  double trend_scale = 0.05;  // of each trend group's
  double root_split = 0.95;
  double mean_bandwidth = 0.1;
};

struct SoftTree {
  TreeShape shape{TreeNode{}};
  double bandwidth = 0.1;
  std::vector<double> values{0.0};  // of the leaves, as for_each_split numbers them
};

struct ChainState {
  std::vector<SoftTree> trees{};
  double noise_sd = 1;
  double leaf_sd = 1;
  double concentration = 1;                           // a, where shares ~ Dirichlet(a/p, ..., a/p)
  std::vector<double> shares{};                       // each variable's split probability, in any unit
  std::vector<double> trend{};                        // coefficients of ChainData::trend
  std::array<double, 3> trend_sds{0.05, 0.05, 0.05};  // by group
};

struct BandwidthProposal {
  double bandwidth = 0;
  double log_ratio = 0;  // of the prior ratio times the Hastings ratio
};

inline BandwidthProposal propose_bandwidth(double current, double prior_mean, Rng& rng) {
  const double u = 2 * rng.uniform() - 1;
  const double step = 2 * u * std::abs(u);  // small steps for precise data, large ones for noisy
  const double bandwidth = current * std::exp(step);
  return {bandwidth, step + (current - bandwidth) / prior_mean};
}

// The SoftBart regressor's. Its arithmetic and its use of random numbers must not change, since a seed is to give the
// emulator that it gave in earlier releases.
class PlainBackfitter {
 public:
  static constexpr int passes_per_draw = 1;

  // Takes the trees' fit from `residual`.
  PlainBackfitter(const ChainData& data, const ForestPrior& prior, const std::vector<SoftTree>& trees,
                  DoubleLanes* residual)
      : data_(data), prior_(prior), regressions_(trees.size()) {
    for (std::size_t t = 0; t < trees.size(); ++t) {
      regressions_[t].build(data, trees[t].shape, trees[t].bandwidth);
      regressions_[t].add_fit(residual, -1, trees[t].values);
    }
  }

  void pass(ChainState& state, const std::vector<double>& cumulative_shares, DoubleLanes* residual, Rng& rng) {
    const double variance = state.noise_sd * state.noise_sd;
    const double ridge = variance / (state.leaf_sd * state.leaf_sd);
    for (std::size_t t = 0; t < state.trees.size(); ++t) {
      SoftTree& tree = state.trees[t];
      LeafRegression& regression = regressions_[t];
      regression.add_fit(residual, 1, tree.values);
      double evidence = regression.log_evidence(residual, variance, ridge);
      const auto accepts = [&](const TreeShape& shape, double bandwidth, double log_ratio) {
        proposed_.build(data_, shape, bandwidth);
        const double new_evidence = proposed_.log_evidence(residual, variance, ridge);
        if (!(new_evidence - evidence + log_ratio > -rng.exponential())) return false;
        evidence = new_evidence;
        std::swap(regression, proposed_);
        return true;
      };

      if (!cumulative_shares.empty()) {
        proposed_shape_ = tree.shape;
        const double ratio = TreeProposals(prior_.root_split, cumulative_shares, rng).any(proposed_shape_);
        if (ratio > 0 && accepts(proposed_shape_, tree.bandwidth, std::log(ratio))) tree.shape.swap(proposed_shape_);
      }

      if (tree.shape.size() == 1) {
        tree.bandwidth = prior_.mean_bandwidth * rng.exponential();  // no gate, so the data say nothing
      } else {
        const BandwidthProposal proposal = propose_bandwidth(tree.bandwidth, prior_.mean_bandwidth, rng);
        if (accepts(tree.shape, proposal.bandwidth, proposal.log_ratio)) tree.bandwidth = proposal.bandwidth;
      }

      regression.draw(tree.values, variance, rng);
      regression.add_fit(residual, -1, tree.values);
    }
  }

 private:
  const ChainData& data_;
  ForestPrior prior_;
  std::vector<LeafRegression> regressions_;
  LeafRegression proposed_;
  TreeShape proposed_shape_;
};

// That of fit_soft_bart, where the trees carry the whole signal. The data then pin each tree to what the others leave,
// so an interaction can take thousands of passes to come or go. A pass here costs about half as much as a plain one
// and moves further, and several are made for each draw.
class BriskBackfitter {
 public:
  static constexpr int passes_per_draw = 4;

  // Takes the trees' fit from `residual`. The data need their copies in single precision.
  BriskBackfitter(const ChainData& data, const ForestPrior& prior, const std::vector<SoftTree>& trees,
                  DoubleLanes* residual)
      : prior_(prior), proposed_(std::make_unique<StepRegression>(data)), shifts_(trees.size()) {
    for (const SoftTree& tree : trees) {
      regressions_.push_back(std::make_unique<StepRegression>(*proposed_));
      regressions_.back()->start(tree.shape, tree.bandwidth, tree.values, residual);
    }
  }

  void pass(ChainState& state, const std::vector<double>& cumulative_shares, DoubleLanes* residual, Rng& rng) {
    const double variance = state.noise_sd * state.noise_sd;
    const double ridge = variance / (state.leaf_sd * state.leaf_sd);
    for (std::size_t t = 0; t < state.trees.size(); ++t) {
      SoftTree& tree = state.trees[t];
      std::unique_ptr<StepRegression>& regression = regressions_[t];
      PartialResidual partial{.rows = residual, .variance = variance, .ridge = ridge};
      LeafEvidence evidence = regression->release(partial, tree.values, deviates_.data());
      const auto accepts = [&](const TreeShape& shape, double bandwidth, double ratio, double log_ratio) {
        const double least = -rng.exponential() - log_ratio;
        proposed_->build(shape, bandwidth);
        const LeafEvidence new_evidence = proposed_->evidence(partial);
        if (!(new_evidence.log_ratio(evidence, ratio, variance) > least)) return false;
        evidence = new_evidence;
        std::swap(regression, proposed_);
        return true;
      };

      if (!cumulative_shares.empty()) {
        proposed_shape_ = tree.shape;
        const double ratio = TreeProposals(prior_.root_split, cumulative_shares, rng).any_at_any_depth(proposed_shape_);
        if (ratio > 0 && accepts(proposed_shape_, tree.bandwidth, ratio, 0)) tree.shape.swap(proposed_shape_);
      }

      if (tree.shape.size() == 1) {
        tree.bandwidth = prior_.mean_bandwidth * rng.exponential();  // no gate, so the data say nothing
      } else if (rng.uniform() < bandwidth_chance) {
        const BandwidthProposal proposal = propose_bandwidth(tree.bandwidth, prior_.mean_bandwidth, rng);
        if (accepts(tree.shape, proposal.bandwidth, 1, proposal.log_ratio)) tree.bandwidth = proposal.bandwidth;
      }

      // The deviates are standard normal whatever the tree, and no proposal has looked at them, so they may pass to a
      // new tree with as many leaves.
      const double carried = leaf_count(tree.shape) == tree.values.size() ? overrelaxation : 0;
      const double fresh = std::sqrt(1 - carried * carried);
      regression->draw_and_subtract(partial, tree.values,
                                    [&](std::size_t leaf) { return carried * deviates_[leaf] + fresh * rng.normal(); });
    }
    if (++passes_ % passes_per_draw == 0) draw_levels(state, rng);
  }

 private:
  // A bandwidth costs as much to propose as a shape, and it is the shapes that mix slowly.
  static constexpr double bandwidth_chance = 1.0 / 3;

  // The correlation of a leaf's deviate with its last one. Landing on the far side of the conditional mean keeps signal
  // flowing one way between trees that overlap, where independent draws would pass it to and fro (Adler 1981).
  static constexpr double overrelaxation = -0.95;

  // The data see only the sum of the trees' levels, which are the means of their leaves. So the levels are drawn from
  // their prior given that sum. A tree at a time they would barely move, and would hold back the leaf sd.
  void draw_levels(ChainState& state, Rng& rng) {
    double total_shift = 0;
    double total_variance = 0;  // in units of the leaf variance
    for (std::size_t t = 0; t < state.trees.size(); ++t) {
      const std::vector<double>& values = state.trees[t].values;
      const double variance = 1 / static_cast<double>(values.size());
      const double level = std::accumulate(values.begin(), values.end(), 0.0) * variance;
      shifts_[t] = state.leaf_sd * std::sqrt(variance) * rng.normal() - level;
      total_shift += shifts_[t];
      total_variance += variance;
    }
    for (std::size_t t = 0; t < state.trees.size(); ++t) {
      std::vector<double>& values = state.trees[t].values;
      const double shift = shifts_[t] - total_shift / (total_variance * static_cast<double>(values.size()));
      for (double& value : values) value += shift;
    }
  }

  ForestPrior prior_;
  std::unique_ptr<StepRegression> proposed_;  // by pointer, so that accepting it is one swap
  std::vector<std::unique_ptr<StepRegression>> regressions_;
  TreeShape proposed_shape_;
  std::array<double, most_leaves> deviates_{};
  std::vector<double> shifts_;
  int passes_ = 0;
};

}  // namespace bartbvm::detail
