// How far the replicates' γ is from normal near a threshold: skewness, several modes and discreteness alike.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// At an edge x sds from a row's mean, the empirical distribution function is taken to miss the normal one by
// a × φ(x) / φ(0), plus noise. This pools rows to estimate a², free of that noise.
class Roughness {
 public:
  Roughness() = default;

  Roughness(const TrainingTable& table, std::size_t size, const std::vector<double>& row_weights) {
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const TrainingSummary& summary = table.rows[i].summaries[size];
      if (row_weights[i] > 0 && summary.z && !summary.z->counts.empty()) add(*summary.z, summary.fits, row_weights[i]);
    }
  }

  // The error in P(γ > z) for a trial whose γ is centred near z.
  double error_near(double z) const {
    const double centre = std::round(std::clamp((z - z_edge(0)) / z_edge_step, 2.0, z_edges - 3.0));
    return error_over(static_cast<std::size_t>(centre) - 2, 5);
  }

  double error_anywhere() const { return error_over(0, z_edges); }

 private:
  struct Edge {
    double excess = 0;    // of the squared miss over its expected noise
    double height = 0;    // (φ(x) / φ(0))²
    double variance = 0;  // of `excess` if γ is normal
  };

  void add(const ZSummary& z, double fits, double weight) {
    double below = 0;
    for (std::size_t e = 0; e < z_edges; ++e) {
      below += z.counts[e];
      const double x = (z_edge(e) - z.mean) / std::max(z.sd, 0.02);
      if (std::abs(x) > 3) continue;
      const double normal = normal_cdf(x);
      const double density = normal_pdf(x);
      // Estimating the mean and sd from the same replicates takes up part of the binomial variance (Durbin 1973).
      const double noise = (normal * (1 - normal) - density * density * (1 + x * x / 2)) / fits;
      edges_[e].excess += weight * (std::pow(below / fits - normal, 2) - noise);
      edges_[e].height += weight * std::pow(density / normal_peak, 2);
      edges_[e].variance += 2 * std::pow(weight * noise, 2);
    }
    total_weight_ += weight;
  }

  double error_over(std::size_t first, std::size_t count) const {
    Edge sum;
    for (std::size_t e = first; e < first + count; ++e) {
      sum = {sum.excess + edges_[e].excess, sum.height + edges_[e].height, sum.variance + edges_[e].variance};
    }
    // An edge's noise is shared with about three neighbours. The floor on the height keeps a few rows' far tails from
    // speaking for trials centred there.
    const double sure = sum.excess - 3 * std::sqrt(3 * sum.variance);
    // A lattice makes the miss a sawtooth, whose peak is √3 times its root mean square.
    return sure > 0 ? std::sqrt(3 * sure / std::max(sum.height, 0.25 * total_weight_)) : 0;
  }

  std::array<Edge, z_edges> edges_{};
  double total_weight_ = 0;
};

}  // namespace bartbvm::detail
