// The bins of ZSummary::counts.
#pragma once

#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace bartbvm::detail {

// γ is counted between edges an eighth apart, from -5 to 5. Bin i ends at edge i, and the last bin is open.
inline constexpr std::size_t z_edges = 81;
inline constexpr std::size_t z_bins = z_edges + 1;
inline constexpr double z_edge_step = 0.125;
constexpr double z_edge(std::size_t i) { return -5 + z_edge_step * static_cast<double>(i); }

// The share of γ above `z`, linear within a bin.
inline double share_above(const ZSummary& summary, double z) {
  const double position = std::clamp((z - z_edge(0)) / z_edge_step, 0.0, double{z_edges - 1});
  const auto bin = static_cast<std::ptrdiff_t>(std::ceil(position));
  const auto& counts = summary.counts;
  const double part = (static_cast<double>(bin) - position) * counts[static_cast<std::size_t>(bin)];
  return std::accumulate(counts.begin() + bin + 1, counts.end(), part) /
         std::accumulate(counts.begin(), counts.end(), 0.0);
}

}  // namespace bartbvm::detail
