// From data to a forest: scaling, priors, the chains on their threads, and the draws that are kept.
#pragma once

#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/chain.hpp>
#include <bartbvm/bart/detail/forest_values.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/leaves.hpp>
#include <bartbvm/bart/detail/tree.hpp>
#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/bart/soft_bart.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/random.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// At least four where there are as many, since split R-hat needs two in each half.
inline int kept_per_chain(const SoftBartOptions& options) {
  if (options.kept == 0) return options.draws;
  return std::min(options.draws, std::max(4, (options.kept + options.chains - 1) / options.chains));
}

inline void check_soft_bart(std::string_view function, const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                            const SoftBartOptions& options) {
  check_count(function, "chains", options.chains, 1, 1000);
  check_count(function, "burn_in", options.burn_in, 0, 10'000'000);
  check_count(function, "draws", options.draws, 1, 10'000'000);
  check_count(function, "kept", options.kept, 0, most_kept_draws);
  check_count(function, "trees", options.trees, 1, 1000);
  check_threads(function, options.threads);
  const long long total = static_cast<long long>(options.chains) * kept_per_chain(options);
  const int most = std::min(most_kept_draws, 20'000'000 / options.trees);
  if (total > most) {
    reject(function, "chains × draws", total, "must not exceed " + text(most) + "; set `kept` to keep fewer");
  }
  check_regression(function, x, y, options.weights);
}

// A linear model to fit beside the trees, as ChainData describes it.
struct TrendColumns {
  Eigen::MatrixXd columns{};
  std::vector<int> groups{};
};

struct SampledForest {
  ForestValues forest{};
  std::vector<double> trend{};  // for each draw, one coefficient per column of the trend
  double noise_sd = 0;          // its posterior mean
};

// `columns` gives each of the chain's variables its column of x.
inline void append_draw(const ChainState& state, const std::vector<int>& columns, ForestValues& forest) {
  const std::size_t before = forest.steps.size();
  double constant = 0;
  for (const SoftTree& tree : state.trees) {
    constant += tree.values[0];
    for_each_split(tree.shape, [&](std::size_t i, std::size_t leaf, std::size_t new_leaf) {
      const TreeNode& node = tree.shape[i];
      forest.variables.push_back(columns[static_cast<std::size_t>(node.variable)]);
      forest.places.push_back(2 * node.depth - (i > 0 && tree.shape[i - 1].splits() ? 1 : 0));
      forest.cuts.push_back(node.cut);
      forest.slopes.push_back(std::numbers::log2e / std::max(tree.bandwidth, 1e-12));
      forest.steps.push_back(tree.values[new_leaf] - tree.values[leaf]);
    });
  }
  forest.constants.push_back(constant);
  forest.split_counts.push_back(static_cast<int>(forest.steps.size() - before));
}

inline void append_chain(SampledForest& all, const SampledForest& chain) {
  const auto append = [](auto& to, const auto& from) { to.insert(to.end(), from.begin(), from.end()); };
  append(all.forest.constants, chain.forest.constants);
  append(all.forest.split_counts, chain.forest.split_counts);
  append_splits(all.forest, chain.forest, 0, std::ssize(chain.forest.steps));
  append(all.trend, chain.trend);
  all.noise_sd += chain.noise_sd;
}

// Fixes the forest's maps of the inputs and hands the mapped inputs to `data`. Returns the columns that vary.
BARTBVM_SET_UP inline std::vector<int> map_training_inputs(const Eigen::MatrixXd& x, ForestValues& forest,
                                                           ChainData& data) {
  std::vector<int> columns;
  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    const std::size_t first = forest.knots.size();
    append_knots(column_of(x, j), forest.knots, forest.levels);
    forest.knot_counts.push_back(static_cast<int>(forest.knots.size() - first));
    if (forest.knot_counts.back() == 0) continue;
    columns.push_back(static_cast<int>(j));
    const auto knots = std::span(forest.knots).subspan(first);
    const auto levels = std::span(forest.levels).subspan(first);
    append_lanes(data.inputs, mapped(column_of(x, j), [&](double value) { return level_at(knots, levels, value); }));
  }
  return columns;
}

template <class Backfitter>
SampledForest run_chain(std::string_view function, const ChainData& data, const ForestPrior& prior,
                        const std::vector<int>& columns, const SoftBartOptions& options, std::size_t index) {
  ForestChain<Backfitter> chain(data, prior,
                                {.trees = std::vector<SoftTree>(static_cast<std::size_t>(options.trees)),
                                 .noise_sd = std::max(prior.noise_scale, 0.1),
                                 .leaf_sd = prior.leaf_scale,
                                 .shares = std::vector<double>(data.variables(), 1.0),
                                 .trend = std::vector<double>(data.trend_groups.size(), 0.0)},
                                Rng(seed_for(Purpose::regression, options.seed), index));
  SampledForest sampled;
  const long long kept = kept_per_chain(options);
  for (long long sweep = -options.burn_in; sweep < options.draws; ++sweep) {
    check_stop(function, options.stop);
    chain.sweep(2 * sweep >= -options.burn_in, sweep < 0 ? 1 : Backfitter::passes_per_draw);
    if (sweep < 0 || (sweep + 1) * kept / options.draws == sweep * kept / options.draws) continue;
    append_draw(chain.state(), columns, sampled.forest);
    sampled.trend.insert(sampled.trend.end(), chain.state().trend.begin(), chain.state().trend.end());
    sampled.noise_sd += chain.state().noise_sd;
  }
  return sampled;
}

// For data and options that check_soft_bart has passed.
template <class Backfitter>
BARTBVM_SET_UP SampledForest sample_forest(std::string_view function, const Eigen::MatrixXd& x,
                                           const Eigen::VectorXd& y, const TrendColumns& trend,
                                           const SoftBartOptions& options) {
  const auto [low, high] = std::ranges::minmax(span_of(y));
  const double scale = high - low;
  SampledForest all{.forest = {.chains = options.chains, .centre = (low + high) / 2, .scale = scale}};
  const auto chain_count = static_cast<std::size_t>(options.chains);
  const std::size_t draws = chain_count * static_cast<std::size_t>(kept_per_chain(options));
  ChainData data{.rows = static_cast<std::size_t>(x.rows())};
  data.registers = registers_for(data.rows);
  const std::vector<int> columns = map_training_inputs(x, all.forest, data);
  if (scale == 0) {
    all.forest.constants.resize(draws);
    all.forest.split_counts.resize(draws);
    all.trend.resize(draws * trend.groups.size());
    return all;
  }

  const Eigen::VectorXd roots = root_weights(options.weights, x.rows());
  const std::vector<double> scaled =
      mapped(span_of(y), [&](double value) { return (value - all.forest.centre) / scale; });
  append_lanes(data.root_weights, span_of(roots));
  append_lanes(data.response, tabulated(data.rows, [&](std::size_t i) { return span_of(roots)[i] * scaled[i]; }));
  for (Eigen::Index k = 0; k < trend.columns.cols(); ++k) append_lanes(data.trend, column_of(trend.columns, k));
  data.trend_groups = trend.groups;
  data.copy_to_floats();
  const ForestPrior prior{
      .noise_scale = std::max(fit_trend(x, vector_of(scaled), options.weights, 1).residual_sd(), 1e-3),
      .leaf_scale = 0.25 / std::sqrt(options.trees)};

  std::vector<SampledForest> chains(chain_count);
  parallel_for(chain_count, options.threads,
               [&](std::size_t i) { chains[i] = run_chain<Backfitter>(function, data, prior, columns, options, i); });
  for (SampledForest& chain : chains) {
    append_chain(all, chain);
    chain = {};
  }
  for (double& coefficient : all.trend) coefficient *= scale;
  all.noise_sd *= scale / static_cast<double>(draws);
  return all;
}

}  // namespace bartbvm::detail
