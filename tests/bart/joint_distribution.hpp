// A joint-distribution test of the sampler (after Geweke 2004). Draw parameters from the prior and data given them;
// a correct sampler run from there leaves every statistic of the pair with the distribution it had. Replicates are
// independent, so the mean change has a plain z score. The prior and the trees are coded afresh here, by recursion.
#pragma once

#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/chain.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bartbvm.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace joint_distribution {

namespace detail = bartbvm::detail;
using bartbvm::Rng;

constexpr std::size_t rows = 5;
using Column = std::array<double, rows>;
constexpr std::array<Column, 2> inputs{{{0.0, 0.3, 0.45, 0.8, 1.0}, {0.6, 1.0, 0.0, 0.35, 0.7}}};
constexpr Column root_weights{1.0, 0.5, 1.4, 0.8, 1.1};
constexpr std::array<Column, 3> trend{{{0.2, -0.4, 0.1, 0.6, -0.3}, {1, 0.5, -1, 0, 0.3}, {0.4, 1, -0.2, -1, 0.5}}};
constexpr detail::ForestPrior true_prior{.noise_scale = 0.15, .leaf_scale = 0.2, .trend_scale = 0.1};

inline double half_cauchy(double scale, Rng& rng) {
  const double value = scale * std::tan(std::numbers::pi / 2 * rng.uniform());
  return value >= 1e-5 ? value : half_cauchy(scale, rng);
}

inline void draw_shape(detail::TreeShape& shape, int depth, std::array<double, 2> low, std::array<double, 2> high,
                       double first_share, Rng& rng) {
  if (rng.uniform() > 0.95 * std::pow(1 + depth, -2)) {
    shape.push_back({.depth = depth});
    return;
  }
  const std::size_t j = rng.uniform() < first_share ? 0 : 1;
  const double cut = low[j] + (high[j] - low[j]) * rng.uniform();
  shape.push_back({.variable = static_cast<int>(j), .depth = depth, .cut = cut});
  auto left_high = high;
  left_high[j] = cut;
  draw_shape(shape, depth + 1, low, left_high, first_share, rng);
  low[j] = cut;
  draw_shape(shape, depth + 1, low, high, first_share, rng);
}

inline detail::ChainState draw_state(Rng& rng) {
  detail::ChainState state;
  state.noise_sd = half_cauchy(true_prior.noise_scale, rng);
  state.leaf_sd = half_cauchy(true_prior.leaf_scale, rng);
  const double sparsity = rng.beta(0.5, 1);
  state.concentration = 2 * sparsity / (1 - sparsity);
  const double share = rng.beta(state.concentration / 2, state.concentration / 2);
  state.shares = {share, 1 - share};
  state.trees.resize(2);
  for (detail::SoftTree& tree : state.trees) {
    tree.shape.clear();
    draw_shape(tree.shape, 0, {0, 0}, {1, 1}, share, rng);
    tree.bandwidth = rng.exponential(10);
    tree.values.resize((tree.shape.size() + 1) / 2);
    for (double& value : tree.values) value = rng.normal(0, state.leaf_sd);
  }
  state.trend_sds[0] = half_cauchy(true_prior.trend_scale, rng);
  // The first coefficient's prior is flat. Any value will do, since no statistic sees it apart from the data.
  state.trend = {0.3, rng.normal(0, state.trend_sds[0]), rng.normal(0, state.trend_sds[0])};
  return state;
}

inline double subtree_value(const detail::SoftTree& tree, std::size_t row, std::size_t leaf, std::size_t& node,
                            std::size_t& newest) {
  const detail::TreeNode& here = tree.shape[node++];
  if (here.variable < 0) return tree.values[leaf];
  const std::size_t right_leaf = ++newest;
  const double x = inputs[static_cast<std::size_t>(here.variable)][row];
  const double left_weight = 1 / (1 + std::exp(-(here.cut - x) / tree.bandwidth));
  const double left = subtree_value(tree, row, leaf, node, newest);
  return left_weight * left + (1 - left_weight) * subtree_value(tree, row, right_leaf, node, newest);
}

// Times the row's root weight, as the chain sees it.
inline double fitted(const detail::ChainState& state, std::size_t row) {
  double sum = 0;
  for (const detail::SoftTree& tree : state.trees) {
    std::size_t node = 0;
    std::size_t newest = 0;
    sum += root_weights[row] * subtree_value(tree, row, 0, node, newest);
  }
  for (std::size_t k = 0; k < trend.size(); ++k) sum += state.trend[k] * trend[k][row];
  return sum;
}

using Statistics = std::vector<std::pair<const char*, double>>;

// All are bounded or light in the tails.
inline Statistics statistics(const detail::ChainState& state, const Column& response) {
  const double share = state.shares[0] / (state.shares[0] + state.shares[1]);
  double errors = 0;
  for (std::size_t i = 0; i < rows; ++i) errors += std::pow((response[i] - fitted(state, i)) / state.noise_sd, 2);
  double nodes = 0, stumps = 0, deep = 0, cuts = 0, edges = 0, nested = 0, matches = 0, widths = 0, leaves = 0;
  double levels = 0;
  for (const detail::SoftTree& tree : state.trees) {
    const double sum = std::accumulate(tree.values.begin(), tree.values.end(), 0.0);
    levels += std::pow(sum / state.leaf_sd, 2) / static_cast<double>(tree.values.size()) - 1;
    const detail::TreeShape& shape = tree.shape;
    nodes += static_cast<double>(shape.size());
    stumps += shape.size() == 1 ? 1 : 0;
    widths += std::log(tree.bandwidth);
    for (const double value : tree.values) leaves += std::pow(value / state.leaf_sd, 2) - 1;
    for (std::size_t i = 0; i < shape.size(); ++i) {
      if (shape[i].variable < 0) continue;
      deep += shape[i].depth >= 2 ? 1 : 0;
      cuts += shape[i].cut - 0.5;
      edges += std::abs(shape[i].cut - 0.5) - 0.25;
      matches += (shape[i].variable == 0 ? share : 1 - share) - 0.75;
      nested += shape[i + 1].variable == shape[i].variable ? shape[i].cut - 0.5 : 0;
    }
  }
  return {{"nodes", nodes},
          {"stumps", stumps},
          {"deep splits", deep},
          {"cuts", cuts},
          {"cuts near an edge", edges},
          {"cuts above a cut on the same input", nested},
          {"shares of the inputs split on", matches},
          {"bandwidths", widths},
          {"leaf values", leaves},
          {"levels of the trees", levels},
          {"errors", std::min(errors, 50.0)},
          {"noise sd", std::log(state.noise_sd)},
          {"leaf sd", std::log(state.leaf_sd)},
          {"trend sd", std::log(state.trend_sds[0])},
          {"trend coefficient", std::pow(state.trend[1] / state.trend_sds[0], 2)},
          {"concentration", state.concentration / (state.concentration + 2)},
          {"unevenness of shares", std::abs(share - 0.5)}};
}

// All but the response.
inline detail::ChainData design() {
  detail::ChainData data{.rows = rows, .registers = detail::registers_for(rows), .trend_groups = {-1, 0, 0}};
  for (const Column& column : inputs) detail::append_lanes(data.inputs, column);
  for (const Column& column : trend) detail::append_lanes(data.trend, column);
  detail::append_lanes(data.root_weights, root_weights);
  data.copy_to_floats();
  return data;
}

struct Verdict {
  std::string statistic;
  double z = 0;  // the largest in magnitude
};

template <class Backfitter>
Verdict run(int replicates, int sweeps, const detail::ForestPrior& sampler_prior = true_prior) {
  detail::ChainData data = design();
  Statistics after;
  std::vector<double> sums;
  std::vector<double> squares;
  for (int replicate = 0; replicate < replicates; ++replicate) {
    Rng rng(2004, static_cast<std::uint64_t>(replicate));
    const detail::ChainState start = draw_state(rng);
    Column response{};
    for (std::size_t i = 0; i < rows; ++i) response[i] = rng.normal(fitted(start, i), start.noise_sd);
    data.response.clear();
    detail::append_lanes(data.response, response);
    detail::ForestChain<Backfitter> chain(data, sampler_prior, start, rng);
    for (int sweep = 0; sweep < sweeps; ++sweep) chain.sweep(true);
    const Statistics before = statistics(start, response);
    after = statistics(chain.state(), response);
    sums.resize(after.size());
    squares.resize(after.size());
    for (std::size_t k = 0; k < after.size(); ++k) {
      sums[k] += after[k].second - before[k].second;
      squares[k] += std::pow(after[k].second - before[k].second, 2);
    }
  }
  Verdict worst;
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const double z = std::abs(sums[k]) / std::sqrt(squares[k]);
    if (std::isnan(z)) return {after[k].first, z};  // it never moved
    if (z > worst.z) worst = {after[k].first, z};
  }
  return worst;
}

}  // namespace joint_distribution
