// What the cluster-randomised models share: their sizes, and the reduction of their data to one estimate an arm.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/cluster.hpp>
#include <bartbvm/models/detail/normal_posterior.hpp>
#include <bartbvm/models/messages.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline std::string cluster_sizes_in_words(const models::ClusterSizes& sizes) {
  if (!sizes.values.empty())
    return models::in_words("Size counts clusters, whose numbers of patients are drawn from ",
                            std::vector<double>(sizes.values.begin(), sizes.values.end()), ". ");
  return models::in_words("Size counts clusters, of ", sizes.mean,
                          " patients on average and a coefficient of variation of ", sizes.cv, ". ");
}

inline void check_cluster_sizes(std::string_view function, const models::ClusterSizes& sizes) {
  const auto& [mean, cv, values] = sizes;
  if (!(mean >= 1 && mean <= 1e6)) reject(function, "cluster_sizes.mean", mean, "must lie in [1, 1e6]");
  if (!(cv >= 0 && cv <= 5)) reject(function, "cluster_sizes.cv", cv, "must lie in [0, 5]");
  if (cv > 0 && (mean == 1 || !values.empty())) {
    reject(function, "cluster_sizes.cv", cv, "must be 0 when the mean is 1 or values are given");
  }
  for (const int value : values) check_count(function, "cluster_sizes.values", value, 1, 1'000'000);
}

inline int draw_cluster_size(const models::ClusterSizes& sizes, Rng& rng) {
  const auto& [mean, cv, values] = sizes;
  if (!values.empty()) return values[static_cast<std::size_t>(rng.below(static_cast<int>(values.size())))];
  const double scale = cv > 1e-9 ? std::pow(cv * mean, 2) / (mean - 1) : 0;
  const double size = scale > 0 ? 1 + rng.gamma((mean - 1) / scale, scale) : mean;
  return static_cast<int>(std::min(size + rng.uniform(), 2e9));
}

struct WeightedClusters {
  double weight = 0, mean = 0;
  double squares = 0;          // weighted, about the mean
  double squared_weights = 0;  // summed

  // A cluster's weight is its size over its design effect: the inverse of its mean's variance.
  WeightedClusters(const std::vector<models::Cluster>& clusters, double icc) {
    for (const auto& cluster : clusters) {
      const double own = cluster.size / (1 + (cluster.size - 1) * icc);
      const double gap = cluster.mean - mean;
      weight += own;
      mean += gap * (own / weight);
      squares += own * gap * (cluster.mean - mean);
      squared_weights += own * own;
    }
  }
};

// Weighted least squares on the cluster means, with weights from the analysis-of-variance estimate of the ICC. The
// variance comes from the scatter between clusters and not from that estimate, so cutting it off at 0 biases nothing.
// A binary outcome's variance is a multiple of p (1 - p), and an arm where that is 0 says nothing of the multiple.
// Both arms must have a cluster.
inline ArmEstimates cluster_estimates(const models::ClusterData& data, bool binary) {
  std::array<double, 2> unit{};  // 1 / variance function
  double between = 0;
  double within = 0;
  double df = 0;
  double within_df = 0;
  double effective_sizes = 0;
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const WeightedClusters by_size(data.clusters[arm], 0);
    const double variance = binary ? by_size.mean * (1 - by_size.mean) : 1;
    if (!(variance > 0)) continue;
    const auto count = static_cast<double>(data.clusters[arm].size());
    unit[arm] = 1 / variance;
    between += by_size.squares * unit[arm];
    within += data.within[arm] * unit[arm];
    df += count - 1;
    within_df += by_size.weight - count;
    effective_sizes += by_size.weight - by_size.squared_weights / by_size.weight;
  }
  const double within_variance = within_df > 0 ? within / within_df : 0;
  const double cluster_variance = df > 0 ? (between - df * within_variance) / effective_sizes : 0;
  const double icc = cluster_variance > 0 ? cluster_variance / (cluster_variance + within_variance) : 0;

  ArmEstimates estimates{.df = df};
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const WeightedClusters weighted(data.clusters[arm], icc);
    estimates.value[arm] = weighted.mean;
    estimates.variance[arm] = 1 / weighted.weight;
    if (unit[arm] == 0 || df == 0) continue;
    estimates.residual_variance += weighted.squares / (df * (binary ? weighted.mean * (1 - weighted.mean) : 1));
  }
  return estimates;
}

}  // namespace bartbvm::detail
