// The sums over one point's replicates, at one size, from which the law of γ is learnt and then tested.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/method/clock.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Edges about an eighth apart from -6 to 6, and 1 apart from there to ±14. The inner ones are jittered: with even
// edges, a discrete γ of about their spacing would always be seen at one phase, and would pass for a smooth one.
inline constexpr std::size_t outer_edges = 8;
inline constexpr std::size_t inner_edges = 97;
inline constexpr auto law_edges = [] {
  std::array<double, inner_edges + 2 * outer_edges> edges{};
  for (std::size_t i = 0; i < inner_edges; ++i) {
    const double jitter = static_cast<double>(mix(i) >> 54U) / 1024 - 0.5;
    edges[outer_edges + i] = -6 + (static_cast<double>(i) + 0.75 * jitter) / 8;
  }
  for (std::size_t i = 0; i < outer_edges; ++i) {
    edges[i] = static_cast<double>(i) - 14;
    edges[edges.size() - 1 - i] = -edges[i];
  }
  return edges;
}();

// Plain numbers that add. The file format fixes their order.
struct LawSums {
  // Bin i of γ ends at edge i, and the last bin is open.
  static constexpr std::size_t bins = law_edges.size() + 1;
  // γ is also cut into bands a half wide, from -4.5 to 4.5. Each has its count, Σγ and Σ(posterior mean - margin).
  static constexpr std::size_t bands = 18;
  static constexpr std::size_t band(std::size_t index) { return bins + 3 * index; }
  static constexpr std::size_t cubes = bins + 3 * bands;
  // Each block's rank correlation with the size before, weighted, and that weight. The first size is set against the
  // last.
  static constexpr std::size_t ranks = cubes + 1;
  static constexpr std::size_t rank_weight = cubes + 2;
  // At the first size only: the means of u²v and uv², weighted alike, for its normal score u and the last size's v.
  static constexpr std::size_t coskewness = cubes + 3;
  static constexpr std::size_t count = cubes + 5;

  std::array<double, count> terms{};

  static std::size_t bin_of(double gamma) {
    return static_cast<std::size_t>(std::lower_bound(law_edges.begin(), law_edges.end(), gamma) - law_edges.begin());
  }

  static double middle(std::size_t bin) {
    if (bin == 0) return law_edges.front() - 0.5;
    return bin == law_edges.size() ? law_edges.back() + 0.5 : (law_edges[bin - 1] + law_edges[bin]) / 2;
  }

  static double band_position(double gamma) { return 2 * gamma + bands / 2.0; }

  void add(double gamma, double above_margin) {
    terms[bin_of(gamma)] += 1;
    const double bounded = std::clamp(gamma, -1e50, 1e50);
    terms[cubes] += bounded * bounded * bounded;
    if (const double position = band_position(gamma); position >= 0 && position < bands) {
      double* const own = &terms[band(static_cast<std::size_t>(position))];
      own[0] += 1;
      own[1] += gamma;
      own[2] += above_margin;
    }
  }

  // Of the same trials at two sizes, from centred_ranks.
  void add_ranks(std::span<const double> own, std::span<const double> other) {
    const double scale = std::sqrt(sum_of_squares(own) * sum_of_squares(other));
    const auto trials = static_cast<double>(own.size());
    if (own.size() < 4 || !(scale > 0)) return;
    terms[ranks] += (trials - 3) * method::unbiased_spearman(dot(own, other) / scale, trials);
    terms[rank_weight] += trials - 3;
  }

  void add_coskewness(std::span<const double> own, std::span<const double> other) {
    const auto trials = static_cast<double>(own.size());
    const auto score = [&](double rank) { return normal_quantile((rank + trials) / (2 * trials)); };
    if (own.size() < 4) return;
    const std::vector<double> u = mapped(own, score);
    const std::vector<double> v = mapped(other, score);
    const double scale = root_mean_square(u) * root_mean_square(v);
    if (!(scale > 0)) return;
    const double weight = (trials - 3) / trials / (scale * std::sqrt(scale));
    for (std::size_t i = 0; i < u.size(); ++i) {
      terms[coskewness] += weight * u[i] * u[i] * v[i];
      terms[coskewness + 1] += weight * u[i] * v[i] * v[i];
    }
  }
};

// From 1 - n to n - 1, in steps of 2. Equal values share their mean rank.
inline std::vector<double> centred_ranks(const std::vector<double>& values) {
  std::vector<std::pair<double, std::size_t>> sorted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sorted[i] = {values[i], i};
  std::sort(sorted.begin(), sorted.end());
  std::vector<double> ranks(values.size());
  for (std::size_t first = 0, last = 0; first < sorted.size(); first = last) {
    last = first + 1;
    while (last < sorted.size() && sorted[last].first == sorted[first].first) ++last;
    for (std::size_t i = first; i < last; ++i)
      ranks[sorted[i].second] = static_cast<double>(first + last) - static_cast<double>(sorted.size());
  }
  return ranks;
}

}  // namespace bartbvm::detail
